//! From source text or a binary chunk to a function.

use std::cell::RefCell;

use super::{MessageHandler, Throw, Vm, VmResult};
use crate::bytecode::{Abandoned, Progress, Verified, undump_supervised};
use crate::compile::{self, compile_supervised, gather_source};
use crate::heap::{Lease, VmValue};

/// The first byte of a binary chunk, which no source text starts with.
pub(crate) const BINARY_MARK: u8 = 0x1b;

/// About how many times larger a function is than its source.
const EXPANSION: usize = 6;

/// The `mode` of `load`: it allows text if it has a `t`, and binary chunks if it has a `b`.
#[derive(Clone, Copy)]
pub(crate) struct LoadMode<'a>(pub(crate) &'a [u8]);

impl LoadMode<'_> {
    pub(crate) const ANY: Self = Self(b"bt");

    fn allows(self, chunk: &[u8]) -> bool {
        self.0.contains(if is_binary(chunk) { &b'b' } else { &b't' })
    }
}

fn is_binary(chunk: &[u8]) -> bool {
    chunk.first() == Some(&BINARY_MARK)
}

/// The message for a chunk that does not load.
enum Refusal {
    Invalid(Vec<u8>),
    /// A run-time error of the compiler, which the message handler gets to see.
    Overflow(Vec<u8>),
}

/// Makes a translation pay fuel for its input, and counts what it holds against the memory limit.
struct Account {
    lease: Lease,
    /// The bytes that the translation holds, and those that are held for it.
    held: usize,
    input: usize,
    /// How many bytes of input have been paid for.
    paid: usize,
    /// Why the translation was abandoned.
    failure: Option<Throw>,
}

impl Account {
    fn new(vm: &Vm, input: usize) -> VmResult<Self> {
        Ok(Self { lease: vm.heap.lease(input)?, held: 0, input, paid: 0, failure: None })
    }

    fn update(&mut self, vm: &mut Vm, Progress { read, held }: Progress) -> VmResult<()> {
        let unpaid = read.saturating_sub(self.paid);
        (self.paid, self.held) = (self.paid + unpaid, self.held.max(held));
        self.lease.resize(&vm.heap, self.input + self.held)?;
        vm.charge(unpaid)?;
        vm.check_stop()
    }

    fn supervise(&mut self, vm: &mut Vm, progress: Progress) -> std::result::Result<(), Abandoned> {
        self.failure = self.failure.take().or_else(|| self.update(vm, progress).err());
        if self.failure.is_some() { Err(Abandoned) } else { Ok(()) }
    }

    fn settle(mut self, vm: &mut Vm, read: usize) -> VmResult<()> {
        self.failure.take().map_or_else(|| self.update(vm, Progress { read, held: 0 }), Err)
    }
}

impl Vm {
    /// A safe point before `load`, which has none of its own. It keeps garbage from adding to the
    /// peak that a long chunk causes.
    pub(crate) fn make_room_to_load(&mut self, source_bytes: usize) -> VmResult<()> {
        let is_wanted = self.heap.should_collect_before(source_bytes.saturating_mul(EXPANSION));
        if is_wanted && !self.is_finalizing() { self.collect_fully() } else { Ok(()) }
    }

    /// The chunk as a function whose first upvalue is `env`, or else the message of `load`.
    pub(crate) fn load(
        &mut self,
        chunk: &[u8],
        name: &[u8],
        mode: LoadMode<'_>,
        env: VmValue,
    ) -> VmResult<std::result::Result<VmValue, VmValue>> {
        let mut account = Account::new(self, name.len())?;
        let translated = self.translate(chunk, name, mode, &mut account);
        account.settle(self, chunk.len())?;
        let prototype = match translated {
            Ok(verified) => self.heap.link(&verified)?,
            Err(Refusal::Invalid(message)) => return self.string(message).map(Err),
            Err(Refusal::Overflow(message)) => {
                return self
                    .protected(MessageHandler::Inherited, |vm| Err(vm.plain_error(message)));
            }
        };
        let closure = self.heap.new_closure(prototype, |heap, index| {
            heap.new_closed_upvalue(if index == 0 { env } else { VmValue::NIL })
        });
        Ok(Ok(closure.into()))
    }

    /// The pieces of a chunk that real Lua would ask for: none after a syntax error, and only the
    /// first if `mode` forbids the chunk. `read` appends one, or returns false at the end.
    pub(crate) fn gather_chunk<E: From<Throw>>(
        &mut self,
        mode: LoadMode<'_>,
        mut read: impl FnMut(&mut Self, &mut Vec<u8>) -> std::result::Result<bool, E>,
    ) -> std::result::Result<Vec<u8>, E> {
        let (options, mut chunk) = (self.compile_options(), Vec::new());
        let shared = RefCell::new((Account::new(self, 0)?, &mut *self));
        let mut read = |source: &mut Vec<u8>, depth| {
            let (account, vm) = &mut *shared.borrow_mut();
            vm.stack.native_depth = depth;
            let has_more = read(vm, source);
            (vm.stack.native_depth, account.input) = (options.native_depth, source.capacity());
            has_more.and_then(|has_more| {
                Ok(account.update(vm, Progress::default()).map(|()| has_more)?)
            })
        };
        if !read(&mut chunk, options.native_depth)? || !mode.allows(&chunk) {
            return Ok(chunk);
        }
        if is_binary(&chunk) {
            while read(&mut chunk, options.native_depth)? {}
            return Ok(chunk);
        }
        let mut outcome = Ok(true);
        let mut feed = |source: &mut Vec<u8>, depth| {
            outcome = read(source, depth);
            matches!(outcome, Ok(true))
        };
        let mut supervisor = |progress| {
            let (account, vm) = &mut *shared.borrow_mut();
            account.supervise(vm, progress)
        };
        let source = gather_source(chunk, &mut feed, options, &mut supervisor);
        outcome?;
        shared.into_inner().0.failure.map_or(Ok(source), |throw| Err(throw.into()))
    }

    fn compile_options(&self) -> compile::Options {
        compile::Options { native_depth: self.stack.native_depth, dialect: self.heap.dialect }
    }

    fn translate(
        &mut self,
        chunk: &[u8],
        name: &[u8],
        mode: LoadMode<'_>,
        account: &mut Account,
    ) -> std::result::Result<Verified, Refusal> {
        if !mode.allows(chunk) {
            let kind: &[u8] = if is_binary(chunk) { b"binary" } else { b"text" };
            return Err(Refusal::Invalid(
                [b"attempt to load a ", kind, b" chunk (mode is '", mode.0, b"')"].concat(),
            ));
        }
        let options = self.compile_options();
        let supervisor = &mut |progress| account.supervise(self, progress);
        if is_binary(chunk) {
            return undump_supervised(chunk, name, options.dialect, supervisor)
                .map_err(|error| Refusal::Invalid(error.message()));
        }
        let compiled =
            compile_supervised(chunk, name, options, supervisor).and_then(|usual| match &mut self
                .chaos
            {
                Some(chaos) => chaos.compile(&self.stack, (chunk, name), options, usual),
                None => Ok(usual),
            });
        compiled.map_err(|error| {
            if error.is_runtime() {
                Refusal::Overflow(error.message())
            } else {
                Refusal::Invalid(error.message())
            }
        })
    }
}
