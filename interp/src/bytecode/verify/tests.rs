//! Each rule of the verifier, on the smallest function that breaks it.

use super::*;
use crate::bytecode::Instruction::{self, *};
use crate::bytecode::{
    Arity, ConstantIndex, ConstantOperand, Line, LocalInfo, Offset, Register, SlotHint,
    UpvalueIndex,
};

const NONE: Arity = Arity::exactly(0);
const OPEN_CALL: Instruction = Call { func: r(1), args: NONE, results: Arity::OPEN };
const OPEN_RETURN: Instruction = Return { close: false, first: r(0), count: Arity::OPEN };

const fn r(index: u8) -> Register {
    Register::new(index)
}

/// A function with eight registers and the constants `1` and `"x"`, which returns after `code`.
fn function(code: &[Instruction]) -> Proto {
    Proto {
        code: [code, &[ReturnNone]].concat().into(),
        constants: [Constant::Int(1), Constant::Str(b"x".as_slice().into())].into(),
        frame_size: 8,
        ..Proto::default()
    }
}

fn flaw(proto: Proto) -> Option<Flaw> {
    verify(proto).err().map(|error| match error {
        VerifyError::Function(flaw) | VerifyError::Instruction(_, flaw) => flaw,
        VerifyError::Abandoned => unreachable!("there is no supervisor"),
    })
}

#[track_caller]
fn assert_flaw(expected: Flaw, cases: &[&[Instruction]]) {
    for code in cases {
        assert_eq!(flaw(function(code)), Some(expected), "{code:?}");
    }
}

#[test]
fn sound_code_passes() {
    assert_eq!(flaw(function(&[Move { dst: r(7), src: r(0) }, OPEN_CALL, OPEN_RETURN])), None);
}

#[test]
fn every_register_is_inside_the_frame() {
    assert_flaw(
        Flaw::Register,
        &[
            &[Move { dst: r(0), src: r(8) }],
            &[LoadNil { count: 2, dst: r(7) }],
            &[Concat { count: 2, first: r(7) }],
            &[SetList { count: 1, table: r(7), stored: 0 }],
            &[GetMethodIndex { dst: r(7), object: r(0), key: r(0) }],
            &[Call { func: r(7), args: Arity::exactly(1), results: NONE }],
            &[Call { func: r(7), args: NONE, results: Arity::exactly(2) }],
            &[Return { close: false, first: r(7), count: Arity::exactly(2) }],
            &[ForPrepare { base: r(5), exit: Offset(1) }, ForLoop { base: r(5), body: Offset(-1) }],
            &[IterateCall { results: 1, base: r(2) }],
        ],
    );
    assert_eq!(flaw(Proto { parameters: 9, ..function(&[]) }), Some(Flaw::Register));
}

#[test]
fn operands_refer_to_things_that_exist_and_suit() {
    let constant = |index| ConstantOperand::new(ConstantIndex(index)).unwrap();
    let (dst, hint) = (r(0), SlotHint::default());
    assert_flaw(
        Flaw::Index,
        &[
            &[LoadConst { dst, constant: ConstantIndex(2) }],
            &[GetUpvalue { upvalue: UpvalueIndex(0), dst }],
        ],
    );
    assert_flaw(
        Flaw::ConstantType,
        &[
            &[GetField { hint, dst, table: dst, key: constant(0) }],
            &[DivConst { dst, lhs: dst, rhs: constant(1) }],
        ],
    );
    assert_flaw(
        Flaw::Count,
        &[&[Concat { count: 1, first: dst }], &[NewTable { fields: 0, dst, items: 1 << 30 }]],
    );
    assert_flaw(Flaw::Vararg, &[&[Vararg { dst, count: NONE }]]);
}

#[test]
fn control_stays_inside_the_code() {
    assert_flaw(
        Flaw::Escape,
        &[
            &[Jump { offset: Offset(1) }],
            &[Jump { offset: Offset(-2) }],
            &[LoadFalseSkip { dst: r(0) }],
        ],
    );
    let runs_off = Proto { code: [Close { from: r(0) }].into(), ..function(&[]) };
    assert_eq!(flaw(runs_off), Some(Flaw::Escape));
}

#[test]
fn tests_and_loops_have_their_partners() {
    assert_flaw(
        Flaw::Unpaired,
        &[
            &[Test { expect: true, src: r(0) }, ReturnNone],
            &[ForPrepare { base: r(0), exit: Offset(1) }, ForLoop { base: r(1), body: Offset(-1) }],
            &[ForLoop { base: r(0), body: Offset(-1) }],
            &[IteratePrepare { base: r(0), call: Offset(0) }],
            &[IterateCall { results: 1, base: r(0) }],
            &[TailCall { close: false, func: r(0), args: NONE }],
        ],
    );
}

#[test]
fn open_values_go_straight_to_their_consumer() {
    assert_flaw(
        Flaw::OpenValues,
        &[
            &[OPEN_CALL],
            &[OPEN_RETURN],
            &[OPEN_CALL, SetListOpen { table: r(1), stored: 0 }],
            &[Jump { offset: Offset(1) }, OPEN_CALL, OPEN_RETURN],
            &[LoadFalseSkip { dst: r(0) }, OPEN_CALL, OPEN_RETURN],
        ],
    );
}

#[test]
fn returns_close_what_is_captured_or_marked() {
    assert_flaw(Flaw::Unclosed, &[&[MarkClose { local: r(0) }]]);
    let parent_of = |capture| {
        let child = Proto { captures: [capture].into(), ..function(&[]) };
        flaw(Proto { children: [Rc::new(child)].into(), ..function(&[]) })
    };
    assert_eq!(parent_of(Capture::Local(r(0))), Some(Flaw::Unclosed));
    assert_eq!(parent_of(Capture::Local(r(8))), Some(Flaw::Register));
    assert_eq!(parent_of(Capture::Upvalue(UpvalueIndex(0))), Some(Flaw::Index));
}

#[test]
fn template_keys_are_valid_and_apart_from_the_list() {
    for key in [Constant::Nil, Constant::Float(f64::NAN), Constant::Float(1.0), Constant::Int(1)] {
        let template =
            Template { items: [Constant::Nil].into(), fields: [(key, Constant::Nil)].into() };
        assert_eq!(
            flaw(Proto { templates: [template].into(), ..function(&[]) }),
            Some(Flaw::TemplateKey)
        );
    }
}

#[test]
fn debug_information_fits_the_code() {
    let (mut lines, mut locals) = (function(&[]), function(&[]));
    lines.debug.lines = vec![Line(1); 2].into();
    locals.debug.locals =
        vec![LocalInfo { name: Rc::default(), start: Pc(0), end: Pc(1) }; 9].into();
    assert_eq!([flaw(lines), flaw(locals)], [Some(Flaw::DebugInfo); 2]);
}

#[test]
fn nesting_is_bounded() {
    let wrap = |child, _| Proto { children: [Rc::new(child)].into(), ..function(&[]) };
    assert_eq!(flaw((1..MAX_NESTING).fold(function(&[]), wrap)), None);
    assert_eq!(flaw((0..MAX_NESTING).fold(function(&[]), wrap)), Some(Flaw::Nesting));
}
