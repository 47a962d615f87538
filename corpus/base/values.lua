-- type, tostring, tonumber, select, rawequal and print.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

for _, value in ipairs { false, 1, 1.5, "s", {}, print, show, coroutine.running(), io.stdout } do
  show(type(value), value, rawequal(value, value), rawequal(value, nil))
end
try(type)
try(type, nil)
try(rawequal, 1)
show(rawequal(1, 1.0), rawequal(0 / 0, 0 / 0), rawequal("a", "a"), rawequal(2 ^ 53, (1 << 53) + 1))
show(rawequal(("x"):rep(50), ("x"):rep(50)), rawequal(math.mininteger, -2 ^ 63), rawequal(0.0, -0.0))

try(tostring)
for _, number in ipairs { -0.0, 1e15, 1e14, 2 ^ 63, 0.1, 1 / 0, -1 / 0, math.mininteger, 1e-310 } do
  show(tostring(number))
end
for _, result in ipairs { "text", 12, 1.0, true, {} } do
  try(tostring, setmetatable({}, { __tostring = function() return result, "more" end }))
end
try(tostring, setmetatable({}, { __tostring = function() end }))
try(tostring, setmetatable({}, { __tostring = 1 }))
try(tostring, setmetatable({}, { __tostring = type }))
for _, name in ipairs { "Point", "", "a\0b", 7, true } do
  try(tostring, setmetatable({}, { __name = name }))
  try(rawlen, 1, setmetatable({}, { __name = name }))
  try(select, setmetatable({}, { __name = name }))
end

local numerals = {
  "1", " 10 ", "\t0x1F\n", "1e1", "1e", ".5", "5.", ".", "0x", "0x.8p1", "- 1", "+1", "--1", "", " ",
  "1 2", "1\0", "inf", "nan", "1e999", "9223372036854775807", "9223372036854775808",
  "-9223372036854775808", "0xffffffffffffffffff", "1_000", "1f", ("0"):rep(300) .. "1",
  "0." .. ("0"):rep(300) .. "1", "z", "Zz", "-ff", "+7", "-", "1.0", "777777777777777777777777",
}
for _, text in ipairs(numerals) do
  print(#text, tonumber(text), tonumber(text, 10), tonumber(text, 16), tonumber(text, 36))
end
show(tonumber(nil), tonumber(true), tonumber({}), tonumber(1.5), tonumber("2", nil), tonumber("2", 2))
show(tonumber("11", "2"), tonumber("11", 2.0))
try(tonumber)
try(tonumber, 10, 10)
try(tonumber, nil, 10)
for _, base in ipairs { 1, 37, -2, 2.5, "x", false, 1 << 32 | 10 } do try(tonumber, "1", base) end

for _, index in ipairs { 1, 3, 4, 100, -1, -3, -4, 0, "#", "#x", "2", 2.0, 1.5, "x", math.mininteger } do
  try(select, index, "a", nil, "c")
  try(function() return (select(index, "a", nil, "c")) end)
end
try(select)
show(select("#"), select("#", nil), select("#", select(2, 1)))

print()
print(nil, "a\0b", 1, 1.0)
try(print, "before", setmetatable({}, { __tostring = function() error("no text") end }))
print("outer", setmetatable({}, { __tostring = function() print("inner") return "object" end }))
local tostring = tostring
_G.tostring = nil
print("print needs no global tostring", 1)
_G.tostring = tostring
print(_VERSION, _G._G == _G, _G == _ENV)
