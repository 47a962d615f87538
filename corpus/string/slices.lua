-- len, sub, byte and char, at and beyond both ends of a string.
local function try(...) print(pcall(...)) end

local positions = {math.mininteger, -6, -5, -1, 0, 1, 2, 5, 6, math.maxinteger}
for _, i in ipairs(positions) do
  local row = {}
  for _, j in ipairs(positions) do
    row[#row + 1] = ("lemon"):sub(i, j) .. "/" .. select("#", ("lemon"):byte(i, j))
  end
  print(i, ("lemon"):sub(i), table.concat(row, " "), ("lemon"):byte(i))
end
print((""):len(), ("a\0b"):len(), string.len(1234), string.len(-0.5))
print(("\0\255"):byte(1, -1))
print(string.sub(12345, "2", 4.0), #("x"):rep(500):sub(2, -2))
print(string.char(), string.char(104, "105", 33.0), string.char(0, 255) == "\0\255")

try(string.len)
try(string.len, {})
try(string.sub, "a")
try(string.sub, "a", 1.5)
try(string.sub, "a", 1, "x")
try(string.byte, "a", {})
try(string.byte, ("a"):rep(2000000), 1, -1)
try(string.char, 256)
try(string.char, 65, -1)
try(string.char, 65, nil)
