//! Marking: from the roots to everything they reach, with a list in place of recursion.

use super::lookahead::Lookahead;
use super::{Collector, Phase};
use crate::heap::object::Color;
use crate::heap::{
    Closure, Gc, Header, Heap, Metamethod, Native, Prototype, Stack, TableObject, Tag,
    ThreadObject, Upvalue, Userdata, VmValue,
};

/// The work of visiting one object, beside that of its references, in references.
const VISIT_COST: usize = 3;

impl Collector {
    #[inline(always)]
    pub(super) fn mark(&mut self, value: VmValue) {
        if let Some(object) = value.as_object() {
            self.mark_object(object);
        }
    }

    #[inline(always)]
    pub(super) fn mark_object<T>(&mut self, object: Gc<T>) {
        let object = object.erase();
        if !object.color.get().is_white() {
            return;
        }
        if matches!(object.tag(), Tag::ShortStr | Tag::LongStr) {
            object.color.set(Color::Black);
        } else {
            object.color.set(Color::Gray);
            self.gray.push(object);
        }
    }

    /// Marks the live part of a stack.
    pub(super) fn mark_stack(&mut self, stack: &Stack) -> usize {
        stack.live_values().iter().for_each(|&value| self.mark(value));
        stack.frames().iter().for_each(|frame| self.mark(frame.function()));
        stack.open_upvalues().for_each(|upvalue| self.mark_object(upvalue));
        self.mark(stack.hook.as_ref().map(|hook| hook.function).into());
        stack.live_values().len()
    }

    #[inline(always)]
    fn mark_soon(&mut self, value: VmValue, queue: &mut Lookahead) {
        if let Some(fetched) = value.as_object().and_then(|object| queue.add(object)) {
            self.mark_object(fetched);
        }
    }

    #[inline(always)]
    fn visit_strong_table(&mut self, table: Gc<TableObject>, queue: &mut Lookahead) {
        table.array().iter().for_each(|slot| self.mark_soon(slot.get(), queue));
        for node in table.nodes() {
            if node.value().is_nil() {
                node.clear();
            } else {
                self.mark(node.key());
                self.mark_soon(node.value(), queue);
            }
        }
    }

    fn visit_closure(&mut self, closure: Gc<Closure>) -> usize {
        self.mark_object(closure.prototype);
        closure.upvalues().iter().for_each(|upvalue| self.mark_object(upvalue.get()));
        closure.upvalues().len()
    }

    fn visit_native(&mut self, native: Gc<Native>) -> usize {
        native.upvalues().iter().for_each(|value| self.mark(value.get()));
        native.upvalues().len()
    }

    fn visit_upvalue(&mut self, upvalue: Gc<Upvalue>) -> usize {
        self.mark(upvalue.get());
        1
    }

    fn visit_userdata(&mut self, userdata: Gc<Userdata>) -> usize {
        self.mark(userdata.metatable().into());
        1
    }

    fn visit_prototype(&mut self, prototype: Gc<Prototype>) -> usize {
        prototype.constants.iter().for_each(|&constant| self.mark(constant));
        prototype.templates.iter().for_each(|&template| self.mark_object(template));
        prototype.children.iter().for_each(|&child| self.mark_object(child));
        prototype.constants.len() + prototype.templates.len() + prototype.children.len()
    }

    /// Keeps an object gray until the finish, unless this is the finish.
    pub(super) fn postpone(&mut self, object: Gc<Header>) {
        if self.phase == Phase::Marking {
            object.color.set(Color::Gray);
            self.gray_again.push(object);
        }
    }
}

impl Heap {
    pub(super) fn mark_roots(&mut self, running: &Stack) -> usize {
        let (collector, roots) = (&mut self.collector, &self.roots);
        let names = self.names.iter().chain(&self.type_names).chain(&self.status_names);
        names.for_each(|&name| collector.mark_object(name));
        collector.mark(roots.iterators.next);
        collector.mark(roots.iterators.ipairs);
        roots.type_metatables.iter().flatten().for_each(|&table| collector.mark_object(table));
        roots.pinned.borrow().values.iter().for_each(|&value| collector.mark(value));
        collector.mark_object(roots.registry);
        collector.mark_object(roots.globals);
        collector.mark_object(roots.main_thread);
        collector.mark_object(roots.running);
        collector.mark_due_finalizers();
        collector.mark_stack(running)
    }

    /// Visits gray objects until `budget` references are done or none is left. Returns the work.
    pub(super) fn propagate(&mut self, budget: usize) -> usize {
        let (mut work, mut queue) = (0, Lookahead::default());
        loop {
            if work < budget
                && let Some(object) = self.collector.gray.pop()
            {
                work += VISIT_COST + self.visit(object, &mut queue);
            } else if let Some(object) = queue.take() {
                self.collector.mark_object(object);
            } else {
                return work;
            }
        }
    }

    #[inline(always)]
    fn visit(&mut self, object: Gc<Header>, queue: &mut Lookahead) -> usize {
        object.color.set(Color::Black);
        // SAFETY: each object is taken as the type that its tag names.
        unsafe {
            match object.tag() {
                Tag::Table => self.visit_table(object.cast(), queue),
                Tag::Closure => self.collector.visit_closure(object.cast()),
                Tag::Upvalue => self.collector.visit_upvalue(object.cast()),
                Tag::Native => self.collector.visit_native(object.cast()),
                Tag::Userdata => self.collector.visit_userdata(object.cast()),
                Tag::Prototype => self.collector.visit_prototype(object.cast()),
                Tag::Thread => self.visit_thread(object.cast()),
                tag => unreachable!("a gray {tag:?}"),
            }
        }
    }

    #[inline(always)]
    fn visit_table(&mut self, table: Gc<TableObject>, queue: &mut Lookahead) -> usize {
        self.collector.mark(table.metatable().into());
        match table.may_handle(Metamethod::Mode).then(|| self.weakness(table)).flatten() {
            Some(weakness) => self.collector.visit_weak_table(table, weakness),
            None => self.collector.visit_strong_table(table, queue),
        }
        table.array().len() + 2 * table.nodes().len()
    }

    fn visit_thread(&mut self, thread: Gc<ThreadObject>) -> usize {
        self.collector.mark(thread.resumer().into());
        self.collector.mark(thread.error().into());
        let mut stack = thread.parked_stack();
        stack.tidy();
        self.account_stack(&mut stack);
        self.collector.mark_stack(&stack)
    }
}
