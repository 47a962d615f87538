-- The formats of read and lines.
local function file_with(contents)
  local file = io.tmpfile()
  file:write(contents):seek("set")
  return file
end
local function quoted(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = ("%q"):format(texts[i]):gsub("\n", "n") end
  print(table.concat(texts, " "))
end

local text = "one\n\ntwo\r\nz\0ro\nlast"
for _, format in ipairs { "l", "L", "*l", "line", "a", "n", 0, 1, 7, 7.0, 100 } do
  local file <close> = file_with(text)
  quoted(format, file:read(format, format, format, format, format, format))
end
local file = file_with(text)
quoted(file:read())
quoted(file:read(1, "L", 0, "a", "a", 0, "not reached"))
quoted(file:read("l"), file:read("L"), file:read("n"), file:read(1), file:read("a"))
for _, format in ipairs { "x", "", "*", "**l", "1", 1.5, true, -1 } do print(pcall(file.read, file, format)) end
print(pcall(file.read, file, nil))
print(pcall(file.read, file, "a", "x"))

for _, numeral in ipairs {
  "12", " \n\t-12 ", "+1", "1.5x", ".5", "5.", ".", "-", "--1", "1e3", "1E+3", "1e-", "1e", "e1", ".e1",
  "0x1F", "0X.8p1", "0x", "0xg", "0xp1", "0x1p", "0x1pA", "0x1e+1", "00x1", "0e1", "1..2", "1e1.5", "1-2",
  "9223372036854775807", "9223372036854775808", "0x10000000000000001", "1e999", "inf", "nan", "1\0002",
  ("1"):rep(200), ("1"):rep(201), ("1"):rep(199) .. "e5", ("1"):rep(200) .. "x", "", " ",
} do
  local file <close> = file_with(numeral)
  quoted(#numeral, file:read("n"), file:read("a"))
end

-- Pieces that end just before, at and after the edge of any likely buffer.
for _, size in ipairs { 4095, 4096, 4097, 8191, 8192, 8193, 16384, 70000 } do
  local file <close> = file_with(("x"):rep(size) .. "\n" .. (" "):rep(size - 3) .. "12345 rest")
  local line, number, rest = file:read("L", "n", "a")
  file:seek("set")
  local piece, after = file:read(size, 1)
  file:seek("set")
  quoted(#line, number, rest, #piece, after, #file:read("l"), #file:read(1000000))
end

for line in file_with(text):lines() do quoted(line) end
for a, b in file_with("1 2 3"):lines("n", "n") do quoted(a, b) end
for piece in file_with("abcde"):lines(2) do quoted(piece) end
file = file_with("only")
local step = file:lines("L")
print(step("ignored"), select("#", step()), io.type(file))
print(pcall(file:lines("l", "x")))
print(pcall(file:lines("a", "x")))
file:close()
print(pcall(step))

local formats = {}
for i = 1, 251 do formats[i] = 1 end
file = file_with(("x"):rep(300))
print(select("#", file:lines(table.unpack(formats, 1, 250))()))
print(pcall(file.lines, file, table.unpack(formats)))

-- The end of a file is not final.
file = file_with("")
quoted(file:read(0), file:write("more"):seek("set"), file:read("a"))
