//! The files of cases. Each is named for a section of the manual of Lua 5.4, in every dialect.

/// The tables that several sections use.
pub(super) const TABLES: &str = include_str!("../../../suite/tables.cases");

#[derive(Debug)]
pub(in crate::suite) struct Section {
    pub(in crate::suite) name: &'static str,
    /// The row of the score that it counts for.
    pub(in crate::suite) area: &'static str,
    pub(in crate::suite) text: &'static str,
}

macro_rules! sections {
    ($($area:literal: $($name:literal)+;)*) => {
        pub(in crate::suite) static SECTIONS: &[Section] = &[$($(Section {
            name: $name,
            area: $area,
            text: include_str!(concat!("../../../suite/", $name, ".cases")),
        },)+)*];
    };
}

sections! {
    "Values": "2.1-values" "2.2-environments";
    "Errors": "2.3-errors";
    "Metatables": "2.4-metatables";
    "Collector": "2.5-collector" "2.5.3-finalizers" "2.5.4-weak-tables";
    "Coroutines": "2.6-coroutines" "6.2-coroutine";
    "Lexer": "3.1-lexer";
    "Variables": "3.2-variables" "3.3.7-locals" "3.3.8-close" "3.5-visibility";
    "Statements": "3.3.1-blocks" "3.3.2-chunks" "3.3.3-assignment" "3.3.4-control" "3.3.5-for"
        "3.3.6-call-statements";
    "Operators": "3.4.1-arithmetic" "3.4.2-bitwise" "3.4.3-coercions" "3.4.4-relational"
        "3.4.5-logical" "3.4.6-concatenation" "3.4.7-length" "3.4.8-precedence";
    "Constructors": "3.4.9-constructors";
    "Functions": "3.4.10-calls" "3.4.11-functions" "3.4.12-lists";
    "Basic library": "6.1-basic";
    "Modules": "6.3-modules";
    "String library": "6.4-string" "6.4.2-pack";
    "Patterns": "6.4.1-patterns";
    "UTF-8 library": "6.5-utf8";
    "Table library": "6.6-table";
    "Math library": "6.7-math" "6.7-bit32";
    "Input and output": "6.8-io";
    "OS library": "6.9-os";
    "Debug library": "6.10-debug";
    "Standalone": "7-standalone";
    "Syntax and sizes": "9-syntax" "9-sizes";
}
