-- char, codepoint, codes and charpattern.
local function try(...) print(pcall(...)) end

for _, code in ipairs {
  0, 0x7f, 0x80, 0x7ff, 0x800, 0xd7ff, 0xd800, 0xdfff, 0xffff, 0x10000, 0x10ffff, 0x110000, 0x1fffff,
  0x200000, 0x3ffffff, 0x4000000, 0x7fffffff,
} do
  local text = utf8.char(code)
  print(code, utf8.codepoint(text, 1, 1, true), (pcall(utf8.codepoint, text)), text:byte(1, -1))
end
local text = utf8.char(97, 233, 8364, 128512)
print(text, utf8.char(), utf8.codepoint(text, 1, -1))
print(utf8.codepoint(text, -4), utf8.codepoint(text, 3, 2))
for position, code in utf8.codes(text) do print(position, code) end
for position, code in utf8.codes("\u{d800}\u{7fffffff}", true) do print(position, code) end
print(text:gsub(utf8.charpattern, "[%0]"))

local step = utf8.codes("")
print(step == utf8.codes("other"), step(text, 2))
print(select("#", step(text, 7)), select("#", step(text, -1)))

for _, broken in ipairs {"\xc3", "\xc3a", "a\x80", "\xc0\x80", "\xff", "\u{d800}"} do try(step, broken, 0) end
try(utf8.codes, "\x80")
try(utf8.codes)
try(utf8.char, -1)
try(utf8.char, 65, 0x80000000)
try(utf8.codepoint, text, 3)
try(utf8.codepoint, text, 0)
try(utf8.codepoint, text, 1, 11)
