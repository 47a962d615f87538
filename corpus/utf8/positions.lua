-- len and offset.
local function try(...) print(pcall(...)) end

local text = "aé€😀"
for start = -12, 12 do try(utf8.len, text, start) end
print(utf8.len(""), utf8.len(text, 1, 2), utf8.len(text, 4, 1), utf8.len(text, 1, -20))
for _, broken in ipairs {
  "a\x80", "\xc1\xbf", "\xe0\x9f\xbf", "ab\xe2\x82", "\xfe", "\u{dfff}", "\u{110000}",
  "\xfc\x83\xbf\xbf\xbf\xbf",
} do print(utf8.len(broken, 1, -1, true), utf8.len(broken)) end
try(utf8.len, text, 1, 11)
try(utf8.len)

for n = -6, 6 do print(n, utf8.offset(text, n), utf8.offset(text, n, 4), utf8.offset("", n)) end
for start = 1, 11 do print(start, utf8.offset(text, 0, start)) end
print(utf8.offset("\x80\x80", -1), utf8.offset(text, math.mininteger), utf8.offset(text, math.maxinteger))
try(utf8.offset, text)
try(utf8.offset, text, 1, 3)
try(utf8.offset, text, 1, 12)
try(utf8.offset, text, 1, -11)
