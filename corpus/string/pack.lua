-- pack, packsize and unpack.
local function try(...) print(pcall(...)) end

local function round_trip(format, ...)
  local data = format:pack(...)
  local hex = data:gsub(".", function(c) return ("%02x"):format(c:byte()) end)
  print(format, hex, format:unpack(data))
end
round_trip("<bBhHlLjJT", -1, 255, -2, 65535, -3, 3, math.mininteger, -1, 4)
for _, size in ipairs {1, 3, 7, 8, 9, 16} do
  round_trip(("<i%d>i%d=I%d"):format(size, size, size), -128, 127, 255)
end
round_trip(">I9", -1)
round_trip("<f>f<d>n", 0.1, 1e39, -0.0, "2.5")
round_trip("c0c4z>s2s", "", "ab", "zero", "a\0b", 12)
round_trip("<!4 b i8 b x h b Xi4 c3 s2", 1, 2, 3, 4, 5, "abc", "d")
print(string.packsize(""), string.packsize("bi"), string.packsize("!bi"), string.packsize("!bXi16"))
print(string.packsize("!2bd"), string.packsize("!8bc8"), string.packsize("b\0b"))
print(string.unpack("b", "abc", -1))
print(string.unpack("<!2h", "abcd", 2))
print(string.unpack("", "abc", 4))

for _, format in ipairs {
  "y", "i0", "I17", "!17", "c", "X", "Xz", "Xc1", "X ", "!4i3", "s", "z", "c2147483639c9", "c99999999999",
} do try(string.packsize, format) end
try(string.pack, "b", 128)
try(string.pack, "i3", -(1 << 23) - 1)
try(string.pack, "B", -1)
try(string.pack, "bb", 1)
try(string.pack, "d", "x")
try(string.pack, "c1", "ab")
try(string.pack, "s1", ("x"):rep(256))
try(string.pack, "z", "a\0")
try(string.unpack, "i", "abc")
try(string.unpack, "s1", "\5abc")
try(string.unpack, "s", ("\255"):rep(9))
try(string.unpack, "z", "abc")
try(string.unpack, "<i9", ("\255"):rep(8) .. "\0")
try(string.unpack, "<I16", ("\1"):rep(16))
try(string.unpack, "b", "a", 3)
