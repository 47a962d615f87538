//! Scripts that try one pattern, format, pack string, numeral or UTF-8 text in every function that
//! takes one. The input's first byte picks the family, and its lines are the strings.

use super::quoted;

const PRELUDE: &str = r#"local function show(...)
  local values = table.pack(...)
  for i = 1, values.n do values[i] = ("%q"):format(values[i]) end
  print(table.concat(values, " "))
end
local function try(...) show(pcall(...)) end
local function each(make, ...)
  for a, b, c in make(...) do show(a, b, c) end
end
local function value(text) return tonumber(text) or text end
"#;

struct FunctionGroup {
    mark: u8,
    /// Lua that uses the strings `a`, `b`, `c` and `d`.
    code: &'static str,
}

const PATTERNS: FunctionGroup = FunctionGroup {
    mark: b'p',
    code: "local start = tonumber(d)
try(string.find, b, a, start)
try(string.find, b, a, start, true)
try(string.match, b, a, start)
try(each, string.gmatch, b, a, start)
try(string.gsub, b, a, c, start)
try(string.gsub, b, a, {a = c, b = false, c = 1.5, d = {}})
try(string.gsub, b, a, function(...) show(...) return (select(-1, ...)) end)
",
};

/// `%p` would show an address.
const FORMATS: FunctionGroup = FunctionGroup {
    mark: b'f',
    code: "try(string.format, (a:gsub('p', 'q')), value(b), value(c), value(d))
try(string.rep, a, (math.tointeger(b) or 0) % 5, c)
try(string.sub, a, value(b), value(c))
try(string.byte, a, value(b), value(c))
",
};

const PACKING: FunctionGroup = FunctionGroup {
    mark: b'k',
    code: "try(string.packsize, a)
try(string.unpack, a, b, tonumber(c))
local packs, packed = pcall(string.pack, a, value(b), value(c), value(d))
show(packed)
if packs then try(string.unpack, a, packed) end
",
};

const NUMERALS: FunctionGroup = FunctionGroup {
    mark: b'n',
    code: "try(tonumber, a)
try(tonumber, a, value(b))
try(tostring, value(a))
try(math.tointeger, value(a))
try(function() return a + 0, -a end)
try(function() return a | 0 end)
try(string.format, '%a %.17g %.3f %e %#g', a, a, a, a, a)
",
};

const UTF8: FunctionGroup = FunctionGroup {
    mark: b'u',
    code: "local i, j, lax = tonumber(b), tonumber(c), d ~= ''
try(utf8.len, a, i, j, lax)
try(utf8.codepoint, a, i, j, lax)
try(utf8.offset, a, i, j)
try(utf8.char, i, j)
try(each, utf8.codes, a, lax)
",
};

const FAMILIES: [FunctionGroup; 5] = [PATTERNS, FORMATS, PACKING, NUMERALS, UTF8];

pub(super) fn script(input: &[u8]) -> Vec<u8> {
    let (&mark, rest) = input.split_first().unwrap_or((&0, &[]));
    let marked = FAMILIES.iter().find(|family| family.mark == mark);
    let family = marked.unwrap_or(&FAMILIES[usize::from(mark) % FAMILIES.len()]);
    let mut lines = rest.splitn(4, |&byte| byte == b'\n');
    let strings: [_; 4] = std::array::from_fn(|_| quoted(lines.next().unwrap_or_default()));
    format!("{PRELUDE}local a, b, c, d = {}\n{}", strings.join(", "), family.code).into()
}
