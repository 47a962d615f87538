//! The macros behind the table in [`super::handlers`]. They hold no behaviour of their own.

/// Makes the type `$name` a handler.
macro_rules! handler {
    ($name:ty, $m:ident, $pattern:pat, $($guard:expr)?, $otherwise:ty, $body:expr) => {
        impl Handler for $name {
            type Otherwise = $otherwise;

            #[cfg_attr(not(debug_assertions), inline(always))]
            #[allow(unused_variables, reason = "a row's two bodies need not use the same operands")]
            unsafe fn attempt($m: &mut Machine<'_>) -> Handled {
                match *$m.instruction() {
                    $pattern $(if $guard)? => $body,
                    other => {
                        assume!(false, "{other:?} has the wrong handler");
                        // SAFETY: `Kind::of` chose this handler by the same pattern and guard.
                        unsafe { std::hint::unreachable_unchecked() }
                    }
                }
            }
        }
    };
}

/// Makes `$name` a row's first handler, with the slower ones behind it.
macro_rules! row {
    ($name:ty, $m:ident, $pattern:pat, $($guard:expr)?, $only:expr) => {
        handler!($name, $m, $pattern, $($guard)?, Decline, $only);
    };
    ($name:ty, $m:ident, $pattern:pat, $($guard:expr)?, $first:expr, $($slower:expr),+) => {
        handler!($name, $m, $pattern, $($guard)?, Then<Slower<$name>>, $first);
        row!(Slower<$name>, $m, $pattern, $($guard)?, $($slower),+);
    };
}

/// Defines the handlers of a table, and `Kind`, which chooses among them.
macro_rules! handlers {
    ($m:ident;
        actions { $($name:ident: $variant:ident $({ $($fields:tt)* })? $(with $tag:ident)? $(if $guard:expr)?
            => $fast:expr $(, else $slower:expr)*;)* }
        tests { $($on_true:ident / $on_false:ident: $test:ident { $($operand:ident),* } $(with $test_tag:ident)?
            => $condition:expr $(, else $slower_condition:expr)? $(, or $otherwise:expr)*;)* }
    ) => {
        handlers! { @rows $m;
            $($name: Instruction::$variant $({ $($fields)* })?, $($tag)?, $($guard)?, $fast $(, $slower)*;)*
            $($on_true: Instruction::$test { expect: true, $($operand,)* .. }, $($test_tag)?, ,
                $m.branch($condition?) $(, $m.branch($slower_condition?))? $(, $otherwise)*;)*
            $($on_false: Instruction::$test { expect: false, $($operand,)* .. }, $($test_tag)?, ,
                $m.branch(!$condition?) $(, $m.branch(!$slower_condition?))? $(, $otherwise)*;)*
        }
    };
    (@rows $m:ident; $($name:ident: $pattern:pat, $($tag:ident)?, $($guard:expr)?, $($body:expr),+;)*) => {
        $(
            pub(super) struct $name;
            row!($name, $m, $pattern, $($guard)?, $($body),+);
        )*

        /// Names a row.
        #[derive(Clone, Copy)]
        pub(super) enum Kind {
            $($name,)*
            /// No row: the instruction always takes the general path.
            General,
        }

        impl Kind {
            #[allow(unused_variables, reason = "only guards look at operands here")]
            pub(super) fn of(instruction: Instruction, guess: Guess) -> Self {
                match instruction {
                    $($pattern if true $(&& guess == Guess::$tag)? $(&& $guard)? => Self::$name,)*
                    _ => Self::General,
                }
            }

            pub(super) fn handler(self) -> ErasedHandler {
                match self {
                    $(Self::$name => handler_for::<Then<$name>>(),)*
                    Self::General => handler_for::<Decline>(),
                }
            }
        }
    };
}

pub(super) use {handler, handlers, row};
