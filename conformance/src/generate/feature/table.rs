//! The table of features: for each, its name, its dialects, what it covers and its probe.
//!
//! Rows are only ever added at the end, since stored files say how many their release had.

use super::FeatureRow;
use super::Probe::{Allows, Defines, Reaches, Runs};
use crate::generate::Dialect::{Lua51, Lua52, Lua53, Lua54, Lua55};

macro_rules! features {
    ($(
        language {
            $($part:ident $name:literal $first:ident..=$last:ident $text:literal $probe:expr;)*
        }
        library {
            $($item:ident $item_name:literal $since:ident..=$until:ident
                $path:literal $($trial:literal)?;)*
        }
    )*) => {
        /// A part of the language or its libraries that programs can do without.
        ///
        /// Every program may use locals, assignment, plain literals, `print` and `type`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Feature {
            $(
                $(#[doc = concat!($text, ".")] $part,)*
                $(#[doc = concat!("`", $path, "`.")] $item,)*
            )*
        }

        impl Feature {
            /// Every feature. Those of a later release come after those of an earlier one.
            pub const ALL: &[Self] = &[$($(Self::$part,)* $(Self::$item,)*)*];
        }

        pub(super) static ENTRIES: &[FeatureRow] = &[$(
            $(FeatureRow { name: $name, description: $text, dialects: ($first, $last), probe: $probe },)*
            $(FeatureRow {
                name: $item_name,
                description: concat!("`", $path, "`"),
                dialects: ($since, $until),
                probe: Defines { path: $path, trial: concat!($($trial)?) },
            },)*
        )*];
    };
}

features! {
    language {
        // Core
        Globals "globals" Lua51..=Lua55 "Global variables"
            Runs("g = 1 local a = g");
        Shadowing "shadowing" Lua51..=Lua55 "A local that hides another of the same name"
            Runs("local a = 1 local a = 2");
        MultipleAssignment "multiple-assignment" Lua51..=Lua55
            "Several targets or values in one assignment or declaration"
            Runs("local a, b = 1, 2 a, b = b, a");
        Blocks "blocks" Lua51..=Lua55 "`do` blocks"
            Runs("do local a = 1 end");
        If "if" Lua51..=Lua55 "`if`, `elseif` and `else`"
            Runs("local a = 1 if a then a = 2 elseif a then a = 3 else a = 4 end");
        While "while" Lua51..=Lua55 "`while` loops"
            Runs("local a = true while a do a = false end");
        Repeat "repeat" Lua51..=Lua55 "`repeat` loops"
            Runs("repeat local a = 1 until true");
        NumericFor "numeric-for" Lua51..=Lua55 "Numeric `for` loops"
            Runs("for i = 1, 2 do end");
        GenericFor "generic-for" Lua51..=Lua55 "Generic `for` loops"
            Runs("for k in function() return nil end do end");
        Break "break" Lua51..=Lua55 "`break`"
            Runs("local a = true while a do a = false break end");
        Goto "goto" Lua52..=Lua55 "`goto` and labels"
            Runs("goto done ::done::");
        Const "const" Lua54..=Lua55 "`<const>` locals"
            Runs("local a <const> = 1");
        Close "close" Lua54..=Lua55 "`<close>` locals"
            Reaches("do local a <close> = setmetatable({}, {__close = function() HERE end}) end");
        ForClose "for-close" Lua54..=Lua55 "The closing value of a generic `for`"
            Reaches("local closer = setmetatable({}, {__close = function() HERE end})
                for k in next, {}, nil, closer do end");
        Env "env" Lua52..=Lua55 "`_ENV` as a variable"
            Reaches("if _ENV then HERE end");
        GlobalDeclarations "global-declarations" Lua55..=Lua55 "`global` declarations"
            Runs("do global g end");

        // Functions
        Functions "functions" Lua51..=Lua55 "Function definitions, calls and `return`"
            Runs("local function f(a) return a end local g = function() end f(g)");
        Closures "closures" Lua51..=Lua55 "Functions that use the locals around them"
            Reaches("local a = true local function f() if a then HERE end end f()");
        Varargs "varargs" Lua51..=Lua55 "`...`"
            Runs("local function f(...) local a = ... end f(1)");
        NamedVarargs "named-varargs" Lua55..=Lua55 "`...name`"
            Runs("local function f(...rest) end");
        MultipleResults "multiple-results" Lua51..=Lua55 "Calls that give no value or several"
            Runs("local function f() return 1, 2 end local a, b = f()");
        Methods "methods" Lua51..=Lua55 "Method definitions and calls"
            Runs("local t = {} function t:m() end t:m()");
        CallSugar "call-sugar" Lua51..=Lua55 "Calls without parentheses"
            Runs("type 'a' type {}");
        Recursion "recursion" Lua51..=Lua55 "Functions that call themselves"
            Runs("local function f(again) if again then f(false) end end f(true)");
        TailCalls "tail-calls" Lua51..=Lua55 "Long runs of tail calls"
            Runs("local function f() return type(1) end f()");

        // Values and operators
        Tables "tables" Lua51..=Lua55 "Table constructors, fields and indexing"
            Runs("local t = {1, a = 2, [3] = 4} t.b = t[1]");
        Floats "floats" Lua51..=Lua55 "Floating-point numbers and `/`"
            Runs("local a = 1.5 a = a / 2");
        BoundaryNumbers "boundary-numbers" Lua51..=Lua55
            "Numbers at the edges of their range or precision"
            Runs("local a = 2147483647");
        BinaryStrings "binary-strings" Lua51..=Lua55
            "Strings with control bytes, or that are not ASCII"
            Runs("local a = '\\0\\200'");
        Arithmetic "arithmetic" Lua51..=Lua55 "`+`, `-` and `*`"
            Runs("local a = 1 a = -a + a * a - a");
        Modulo "modulo" Lua51..=Lua55 "`%`"
            Runs("local a = 3 a = a % 2");
        Power "power" Lua51..=Lua55 "`^`"
            Runs("local a = 2 a = a ^ 2");
        FloorDivision "floor-division" Lua53..=Lua55 "`//`"
            Runs("local a = 3 a = a // 2");
        Bitwise "bitwise" Lua53..=Lua55 "Bitwise operators"
            Runs("local a = 1 a = ~a & a | a ~ a << a >> a");
        Comparison "comparison" Lua51..=Lua55 "Equality and order operators"
            Runs("local a = 1 local b = a < 2 b = a == 2");
        Logic "logic" Lua51..=Lua55 "`and`, `or` and `not`"
            Runs("local a = 1 a = not a and a or a");
        Concat "concat" Lua51..=Lua55 "`..`"
            Runs("local a = 'a' a = a .. a");
        Length "length" Lua51..=Lua55 "`#`"
            Runs("local a = 'a' a = #a");
        StringCoercion "string-coercion" Lua51..=Lua55
            "Numerals in strings as operands of arithmetic"
            Allows("local a = '1' a = a + 1");
        StringMethods "string-methods" Lua51..=Lua55 "String functions called as methods"
            Allows("local a = 'a' a = a:len()");

        // Metatables
        MetaIndex "meta-index" Lua51..=Lua55 "`__index`"
            Reaches("local a = setmetatable({}, {__index = function() HERE end}).k");
        MetaNewIndex "meta-newindex" Lua51..=Lua55 "`__newindex`"
            Reaches("setmetatable({}, {__newindex = function() HERE end}).k = 1");
        MetaCall "meta-call" Lua51..=Lua55 "`__call`"
            Reaches("setmetatable({}, {__call = function() HERE end})()");
        MetaArithmetic "meta-arithmetic" Lua51..=Lua55 "Metamethods of the arithmetic operators"
            Reaches("local a = setmetatable({}, {__add = function() HERE end}) + 1");
        MetaBitwise "meta-bitwise" Lua53..=Lua55 "Metamethods of the bitwise operators"
            Reaches("local a = setmetatable({}, {__band = function() HERE end}) & 1");
        MetaConcat "meta-concat" Lua51..=Lua55 "`__concat`"
            Reaches("local a = setmetatable({}, {__concat = function() HERE end}) .. 'a'");
        MetaLength "meta-length" Lua52..=Lua55 "`__len`"
            Reaches("local a = #setmetatable({}, {__len = function() HERE end})");
        MetaEqual "meta-equal" Lua51..=Lua55 "`__eq`"
            Reaches("local m = {__eq = function() HERE end}
                m = setmetatable({}, m) == setmetatable({}, m)");
        MetaOrder "meta-order" Lua51..=Lua55 "`__lt` and `__le`"
            Reaches("local a = setmetatable({}, {__lt = function() HERE end}) a = a < a");
        MetaToString "meta-tostring" Lua51..=Lua55 "`__tostring`"
            Reaches("tostring(setmetatable({}, {__tostring = function() HERE return '' end}))");
        MetaPairs "meta-pairs" Lua52..=Lua55 "`__pairs`"
            Reaches("pairs(setmetatable({}, {__pairs = function() HERE end}))");
        MetaName "meta-name" Lua53..=Lua55 "`__name` in error messages"
            Allows("setmetatable({}, {__name = 'a'})");
        MetaProtection "meta-protection" Lua51..=Lua55 "`__metatable`"
            Reaches("if getmetatable(setmetatable({}, {__metatable = 1})) == 1 then HERE end");
        MetaInLibraries "meta-in-libraries" Lua53..=Lua55
            "Table functions and `ipairs` that respect metamethods"
            Reaches("table.unpack(setmetatable({}, {__index = function() HERE end}), 1, 1)");
        WeakTables "weak-tables" Lua51..=Lua55 "`__mode`"
            Reaches("local t = setmetatable({}, {__mode = 'v'})
                for i = 1, 9 do t[i] = {} end collectgarbage() if not t[1] then HERE end");
        Finalizers "finalizers" Lua52..=Lua55 "`__gc`"
            Reaches("local done
                for i = 1, 9 do setmetatable({}, {__gc = function() done = true end}) end
                collectgarbage() if done then HERE end");

        // Errors and coroutines
        RuntimeErrors "runtime-errors" Lua51..=Lua55 "Operations that fail, under `pcall`"
            Allows("pcall(function() local a a = a.k end)");
        BadArguments "bad-arguments" Lua51..=Lua55 "Library calls that fail, under `pcall`"
            Allows("pcall(setmetatable, 1)");
        SyntaxErrors "syntax-errors" Lua51..=Lua55 "Source that must not compile"
            Runs("local a");
        YieldAcrossPcall "yield-across-pcall" Lua52..=Lua55 "Yields inside a protected call"
            Reaches("local co = coroutine.create(function()
                if pcall(coroutine.yield) then HERE end end)
                coroutine.resume(co) coroutine.resume(co)");
        YieldInMetamethods "yield-in-metamethods" Lua52..=Lua55
            "Yields inside a metamethod or an iterator"
            Reaches("local o = setmetatable({}, {__index = function() coroutine.yield() end})
                if coroutine.resume(coroutine.create(function() return o.k end)) then HERE end");
        StackOverflow "stack-overflow" Lua52..=Lua55
            "Recursion or nesting so deep that it may fail, under `pcall`"
            Allows("pcall(type, 1)");

        // Spelling and layout
        Escapes "escapes" Lua51..=Lua55 "Escape sequences in strings"
            Runs("local a = '\\n\\65\\\\'");
        HexEscapes "hex-escapes" Lua52..=Lua55 "`\\x` and `\\z` in strings"
            Runs("local a = '\\x41\\z  '");
        UnicodeEscapes "unicode-escapes" Lua53..=Lua55 "`\\u` in strings"
            Runs("local a = '\\u{41}'");
        LongStrings "long-strings" Lua51..=Lua55 "Strings in long brackets"
            Runs("local a = [==[a]==]");
        HexNumerals "hex-numerals" Lua51..=Lua55 "Hexadecimal integers"
            Runs("local a = 0x10");
        ExponentNumerals "exponent-numerals" Lua51..=Lua55
            "Floats with an exponent, or a point at either end"
            Runs("local a = 1e2 a = .5 a = 5.");
        HexFloats "hex-floats" Lua52..=Lua55 "Hexadecimal floats"
            Runs("local a = 0x1.8p1");
        Comments "comments" Lua51..=Lua55 "Comments to the end of the line"
            Runs("-- a");
        LongComments "long-comments" Lua51..=Lua55 "Comments in long brackets"
            Runs("local a --[==[ a\n ]==] = 1");
        Semicolons "semicolons" Lua51..=Lua55 "Semicolons after statements and between fields"
            Runs("local a = {1; 2;};");
        SplitLines "split-lines" Lua51..=Lua55 "Expressions split over lines"
            Runs("local a =\n1");
        LineEndings "line-endings" Lua51..=Lua55
            "Carriage returns, tabs, form feeds and vertical tabs as white space"
            Runs("local a\r\n\t\x0b\x0clocal b");

        // Sizes
        ManyLocals "many-locals" Lua51..=Lua55 "Up to 200 locals or upvalues in a function"
            Runs("local a, b");
        ManyConstants "many-constants" Lua51..=Lua55
            "Hundreds of constants in a function, and now and then 65,536"
            Runs("local a = 1");
        LongLists "long-lists" Lua51..=Lua55 "Constructors and argument lists of 50 items and more"
            Runs("local a = {1}");
        LongJumps "long-jumps" Lua51..=Lua55 "Branches and loops over long bodies"
            Runs("if true then local a end");
        LongChains "long-chains" Lua51..=Lua55 "Long runs of operators, fields, calls and `elseif`"
            Runs("local a = 1 + 1");
        DeepNesting "deep-nesting" Lua51..=Lua55 "Deeply nested source, and deeply nested calls"
            Runs("local a = ((1))");
        CompileLimits "compile-limits" Lua51..=Lua55 "Source past real Lua's limits, under `load`"
            Reaches("if not (loadstring or load)('local a' .. (', a'):rep(9999)) then HERE end");
    }
    library {
        Assert "assert" Lua51..=Lua55 "assert";
        Collectgarbage "collectgarbage" Lua51..=Lua55 "collectgarbage"
            "collectgarbage() collectgarbage('step') ";
        Error "error" Lua51..=Lua55 "error";
        Getfenv "getfenv" Lua51..=Lua51 "getfenv";
        Getmetatable "getmetatable" Lua51..=Lua55 "getmetatable";
        Ipairs "ipairs" Lua51..=Lua55 "ipairs";
        Load "load" Lua52..=Lua55 "load";
        Loadstring "loadstring" Lua51..=Lua51 "loadstring";
        Next "next" Lua51..=Lua55 "next";
        Pairs "pairs" Lua51..=Lua55 "pairs";
        Pcall "pcall" Lua51..=Lua55 "pcall";
        Rawequal "rawequal" Lua51..=Lua55 "rawequal";
        Rawget "rawget" Lua51..=Lua55 "rawget";
        Rawlen "rawlen" Lua52..=Lua55 "rawlen";
        Rawset "rawset" Lua51..=Lua55 "rawset";
        Select "select" Lua51..=Lua55 "select";
        Setfenv "setfenv" Lua51..=Lua51 "setfenv";
        Setmetatable "setmetatable" Lua51..=Lua55 "setmetatable";
        Tonumber "tonumber" Lua51..=Lua55 "tonumber";
        Tostring "tostring" Lua51..=Lua55 "tostring";
        Unpack "unpack" Lua51..=Lua51 "unpack";
        Xpcall "xpcall" Lua51..=Lua55 "xpcall";

        CoroutineClose "coroutine-close" Lua54..=Lua55 "coroutine.close";
        CoroutineCreate "coroutine-create" Lua51..=Lua55 "coroutine.create";
        CoroutineIsyieldable "coroutine-isyieldable" Lua53..=Lua55 "coroutine.isyieldable";
        CoroutineResume "coroutine-resume" Lua51..=Lua55 "coroutine.resume";
        CoroutineRunning "coroutine-running" Lua51..=Lua55 "coroutine.running";
        CoroutineStatus "coroutine-status" Lua51..=Lua55 "coroutine.status";
        CoroutineWrap "coroutine-wrap" Lua51..=Lua55 "coroutine.wrap";
        CoroutineYield "coroutine-yield" Lua51..=Lua55 "coroutine.yield";

        StringByte "string-byte" Lua51..=Lua55 "string.byte";
        StringChar "string-char" Lua51..=Lua55 "string.char";
        StringDump "string-dump" Lua51..=Lua55 "string.dump" "string.dump(function() end) ";
        StringFind "string-find" Lua51..=Lua55 "string.find";
        StringFormat "string-format" Lua51..=Lua55 "string.format";
        StringGmatch "string-gmatch" Lua51..=Lua55 "string.gmatch";
        StringGsub "string-gsub" Lua51..=Lua55 "string.gsub";
        StringLen "string-len" Lua51..=Lua55 "string.len";
        StringLower "string-lower" Lua51..=Lua55 "string.lower";
        StringMatch "string-match" Lua51..=Lua55 "string.match";
        StringPack "string-pack" Lua53..=Lua55 "string.pack";
        StringPacksize "string-packsize" Lua53..=Lua55 "string.packsize";
        StringRep "string-rep" Lua51..=Lua55 "string.rep";
        StringReverse "string-reverse" Lua51..=Lua55 "string.reverse";
        StringSub "string-sub" Lua51..=Lua55 "string.sub";
        StringUnpack "string-unpack" Lua53..=Lua55 "string.unpack";
        StringUpper "string-upper" Lua51..=Lua55 "string.upper";

        TableConcat "table-concat" Lua51..=Lua55 "table.concat";
        TableCreate "table-create" Lua55..=Lua55 "table.create";
        TableInsert "table-insert" Lua51..=Lua55 "table.insert";
        TableMove "table-move" Lua53..=Lua55 "table.move";
        TablePack "table-pack" Lua52..=Lua55 "table.pack";
        TableRemove "table-remove" Lua51..=Lua55 "table.remove";
        TableSort "table-sort" Lua51..=Lua55 "table.sort";
        TableUnpack "table-unpack" Lua52..=Lua55 "table.unpack";

        MathAbs "math-abs" Lua51..=Lua55 "math.abs";
        MathAcos "math-acos" Lua51..=Lua55 "math.acos";
        MathAsin "math-asin" Lua51..=Lua55 "math.asin";
        MathAtan "math-atan" Lua51..=Lua55 "math.atan";
        MathCeil "math-ceil" Lua51..=Lua55 "math.ceil";
        MathCos "math-cos" Lua51..=Lua55 "math.cos";
        MathDeg "math-deg" Lua51..=Lua55 "math.deg";
        MathExp "math-exp" Lua51..=Lua55 "math.exp";
        MathFloor "math-floor" Lua51..=Lua55 "math.floor";
        MathFmod "math-fmod" Lua51..=Lua55 "math.fmod";
        MathHuge "math-huge" Lua51..=Lua55 "math.huge";
        MathLog "math-log" Lua51..=Lua55 "math.log";
        MathMax "math-max" Lua51..=Lua55 "math.max";
        MathMaxinteger "math-maxinteger" Lua53..=Lua55 "math.maxinteger";
        MathMin "math-min" Lua51..=Lua55 "math.min";
        MathMininteger "math-mininteger" Lua53..=Lua55 "math.mininteger";
        MathModf "math-modf" Lua51..=Lua55 "math.modf";
        MathPi "math-pi" Lua51..=Lua55 "math.pi";
        MathRad "math-rad" Lua51..=Lua55 "math.rad";
        MathRandom "math-random" Lua51..=Lua55 "math.random";
        MathSin "math-sin" Lua51..=Lua55 "math.sin";
        MathSqrt "math-sqrt" Lua51..=Lua55 "math.sqrt";
        MathTan "math-tan" Lua51..=Lua55 "math.tan";
        MathTointeger "math-tointeger" Lua53..=Lua55 "math.tointeger";
        MathType "math-type" Lua53..=Lua55 "math.type";
        MathUlt "math-ult" Lua53..=Lua55 "math.ult";

        Utf8Char "utf8-char" Lua53..=Lua55 "utf8.char";
        Utf8Charpattern "utf8-charpattern" Lua53..=Lua55 "utf8.charpattern";
        Utf8Codepoint "utf8-codepoint" Lua53..=Lua55 "utf8.codepoint";
        Utf8Codes "utf8-codes" Lua53..=Lua55 "utf8.codes";
        Utf8Len "utf8-len" Lua53..=Lua55 "utf8.len";
        Utf8Offset "utf8-offset" Lua53..=Lua55 "utf8.offset";

        DebugGetinfo "debug-getinfo" Lua51..=Lua55 "debug.getinfo";
        DebugSethook "debug-sethook" Lua51..=Lua55 "debug.sethook";
    }
    language {
        Files "files" Lua51..=Lua55 "Making and removing files in the working folder"
            Reaches("local f = io.open('luadiff-probe', 'w')
                if f then f:close() if os.remove('luadiff-probe') then HERE end end");
        ByteOrderMarks "byte-order-marks" Lua52..=Lua55 "A byte-order mark at the start of a file"
            Reaches("local f = io.open('luadiff-probe', 'w') f:write('\\239\\187\\191') f:close()
                f = loadfile('luadiff-probe') os.remove('luadiff-probe') if f then HERE end");
        HotLoops "hot-loops" Lua51..=Lua55 "Loops that run long enough to be compiled"
            Runs("for i = 1, 200 do end");
        CollectorControl "collector-control" Lua51..=Lua55
            "Stopping, stepping and tuning the collector, and counting memory"
            Reaches("collectgarbage('stop') collectgarbage('restart')
                if collectgarbage('count') > 0 then HERE end");
        CollectorModes "collector-modes" Lua54..=Lua55 "The generational mode of the collector"
            Allows("collectgarbage(collectgarbage('generational'))");
        UnaskedCollection "unasked-collection" Lua51..=Lua55
            "A collector that clears weak entries soon, without being called"
            Reaches("local t = setmetatable({}, {__mode = 'v'})
                for i = 1, 200000 do t[i] = {i} if i > 8 and t[i - 8] == nil then HERE break end end");
        FinalizersAtExit "finalizers-at-exit" Lua52..=Lua55 "`__gc` when the program has ended"
            Reaches("at_exit = setmetatable({}, {__gc = function() HERE end})");
        YieldBarriers "yield-barriers" Lua52..=Lua55 "Functions of the libraries that no yield crosses"
            Reaches("local co = coroutine.create(function() string.gsub('a', '.', coroutine.yield) end)
                if not coroutine.resume(co) then HERE end");
        HookEvents "hook-events" Lua51..=Lua55 "The events that a hook is called for"
            Reaches("local event debug.sethook(function(e) event = e end, 'l')
                local a = 1
                debug.sethook() if event then HERE end");
        FunctionInfo "function-info" Lua51..=Lua55 "What `debug.getinfo` says of functions and levels"
            Reaches("if debug.getinfo(function() end).linedefined then HERE end");
    }
    library {
        Dofile "dofile" Lua51..=Lua55 "dofile";
        Loadfile "loadfile" Lua51..=Lua55 "loadfile";
        Require "require" Lua51..=Lua55 "require";
        Module "module" Lua51..=Lua51 "module";
        Warn "warn" Lua54..=Lua55 "warn";
        LoadFromReader "load-from-reader" Lua51..=Lua51 "_G.load" "_G.load(function() end) assert(setfenv) ";

        IoClose "io-close" Lua51..=Lua55 "io.close";
        IoFlush "io-flush" Lua51..=Lua55 "io.flush";
        IoInput "io-input" Lua51..=Lua55 "io.input";
        IoLines "io-lines" Lua51..=Lua55 "io.lines";
        IoOpen "io-open" Lua51..=Lua55 "io.open";
        IoOutput "io-output" Lua51..=Lua55 "io.output";
        IoRead "io-read" Lua51..=Lua55 "io.read";
        IoStdout "io-stdout" Lua51..=Lua55 "io.stdout";
        IoType "io-type" Lua51..=Lua55 "io.type";
        IoWrite "io-write" Lua51..=Lua55 "io.write";
        FileClose "file-close" Lua51..=Lua55 "io.stdout.close";
        FileFlush "file-flush" Lua51..=Lua55 "io.stdout.flush";
        FileLines "file-lines" Lua51..=Lua55 "io.stdout.lines";
        FileRead "file-read" Lua51..=Lua55 "io.stdout.read";
        FileSeek "file-seek" Lua51..=Lua55 "io.stdout.seek";
        FileSetvbuf "file-setvbuf" Lua51..=Lua55 "io.stdout.setvbuf";
        FileWrite "file-write" Lua51..=Lua55 "io.stdout.write";

        OsClock "os-clock" Lua51..=Lua55 "os.clock";
        OsDate "os-date" Lua51..=Lua55 "os.date";
        OsDifftime "os-difftime" Lua51..=Lua55 "os.difftime";
        OsExit "os-exit" Lua51..=Lua55 "os.exit";
        OsGetenv "os-getenv" Lua51..=Lua55 "os.getenv";
        OsRemove "os-remove" Lua51..=Lua55 "os.remove";
        OsRename "os-rename" Lua51..=Lua55 "os.rename";
        OsSetlocale "os-setlocale" Lua51..=Lua55 "os.setlocale";
        OsTime "os-time" Lua51..=Lua55 "os.time";

        PackageCpath "package-cpath" Lua51..=Lua55 "package.cpath";
        PackageLoaded "package-loaded" Lua51..=Lua55 "package.loaded";
        PackageLoadlib "package-loadlib" Lua51..=Lua55 "package.loadlib";
        PackagePath "package-path" Lua51..=Lua55 "package.path";
        PackagePreload "package-preload" Lua51..=Lua55 "package.preload";
        PackageConfig "package-config" Lua52..=Lua55 "package.config";
        PackageSearchers "package-searchers" Lua52..=Lua55 "package.searchers";
        PackageSearchpath "package-searchpath" Lua52..=Lua55 "package.searchpath";
        PackageLoaders "package-loaders" Lua51..=Lua51 "package.loaders";
        PackageSeeall "package-seeall" Lua51..=Lua51 "package.seeall";

        DebugGethook "debug-gethook" Lua51..=Lua55 "debug.gethook";
        DebugGetlocal "debug-getlocal" Lua51..=Lua55 "debug.getlocal";
        DebugGetmetatable "debug-getmetatable" Lua51..=Lua55 "debug.getmetatable";
        DebugGetregistry "debug-getregistry" Lua51..=Lua55 "debug.getregistry";
        DebugGetupvalue "debug-getupvalue" Lua51..=Lua55 "debug.getupvalue";
        DebugSetlocal "debug-setlocal" Lua51..=Lua55 "debug.setlocal";
        DebugSetmetatable "debug-setmetatable" Lua51..=Lua55 "debug.setmetatable";
        DebugSetupvalue "debug-setupvalue" Lua51..=Lua55 "debug.setupvalue";
        DebugTraceback "debug-traceback" Lua51..=Lua55 "debug.traceback";
        DebugGetuservalue "debug-getuservalue" Lua52..=Lua55 "debug.getuservalue";
        DebugSetuservalue "debug-setuservalue" Lua52..=Lua55 "debug.setuservalue";
        DebugUpvalueid "debug-upvalueid" Lua52..=Lua55 "debug.upvalueid";
        DebugUpvaluejoin "debug-upvaluejoin" Lua52..=Lua55 "debug.upvaluejoin";
        DebugGetfenv "debug-getfenv" Lua51..=Lua51 "debug.getfenv";
        DebugSetfenv "debug-setfenv" Lua51..=Lua51 "debug.setfenv";

        MathRandomseed "math-randomseed" Lua51..=Lua55 "math.randomseed";
        // Where there are integers, these are only options for compatibility.
        MathAtan2 "math-atan2" Lua51..=Lua52 "math.atan2" "assert(not math.ult) ";
        MathCosh "math-cosh" Lua51..=Lua52 "math.cosh" "assert(not math.ult) ";
        MathFrexp "math-frexp" Lua51..=Lua52 "math.frexp" "assert(not math.ult) ";
        MathLdexp "math-ldexp" Lua51..=Lua52 "math.ldexp" "assert(not math.ult) ";
        MathPow "math-pow" Lua51..=Lua52 "math.pow" "assert(not math.ult) ";
        MathSinh "math-sinh" Lua51..=Lua52 "math.sinh" "assert(not math.ult) ";
        MathTanh "math-tanh" Lua51..=Lua52 "math.tanh" "assert(not math.ult) ";
        MathLog10 "math-log10" Lua51..=Lua51 "math.log10" "assert(not math.ult) ";
        TableMaxn "table-maxn" Lua51..=Lua51 "table.maxn";

        Bit32Arshift "bit32-arshift" Lua52..=Lua52 "bit32.arshift";
        Bit32Band "bit32-band" Lua52..=Lua52 "bit32.band";
        Bit32Bnot "bit32-bnot" Lua52..=Lua52 "bit32.bnot";
        Bit32Bor "bit32-bor" Lua52..=Lua52 "bit32.bor";
        Bit32Btest "bit32-btest" Lua52..=Lua52 "bit32.btest";
        Bit32Bxor "bit32-bxor" Lua52..=Lua52 "bit32.bxor";
        Bit32Extract "bit32-extract" Lua52..=Lua52 "bit32.extract";
        Bit32Lrotate "bit32-lrotate" Lua52..=Lua52 "bit32.lrotate";
        Bit32Lshift "bit32-lshift" Lua52..=Lua52 "bit32.lshift";
        Bit32Replace "bit32-replace" Lua52..=Lua52 "bit32.replace";
        Bit32Rrotate "bit32-rrotate" Lua52..=Lua52 "bit32.rrotate";
        Bit32Rshift "bit32-rshift" Lua52..=Lua52 "bit32.rshift";
    }
    language {
        UserdataMetatables "userdata-metatables" Lua51..=Lua55
            "Standard files that are userdata, with a metatable that a program can change"
            Reaches("local m = getmetatable(io.stdout)
                     if type(io.stderr) == 'userdata' and m == getmetatable(io.stderr) then
                     rawset(m, 'luadiff', nil) HERE end");
        ExactMemory "exact-memory" Lua51..=Lua55 "A count of memory that is steady to the kilobyte"
            Reaches("local function count() collectgarbage() collectgarbage() return collectgarbage('count') end
                     local first, is_steady, held = count(), true
                     for round = 1, 3 do
                     for i = 1, 200 do held = {held} end
                     local full = count() held = nil local empty = count()
                     is_steady = is_steady and full > empty + 2 and full < empty + 200
                         and empty < first + 1 and empty > first - 1
                     end
                     if is_steady then HERE end");
        UnicodeText "unicode-text" Lua51..=Lua55 "Characters beyond ASCII, as they are, in strings"
            Runs("local a = 'é'");
    }
    library {}
}
