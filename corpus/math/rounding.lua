-- The functions that keep integers exact.
local function try(...) print(pcall(...)) end

local values = {
  0, -0.0, 3, -3, 0.5, -0.5, 2.0, -7.25, 2 ^ 52 - 0.5, 2 ^ 53, 2 ^ 63, -2 ^ 63, 1e100, math.huge,
  -math.huge, math.maxinteger, math.mininteger, "8", "-8.5", "9007199254740993",
}
for _, x in ipairs(values) do
  print(x, math.floor(x), math.ceil(x), math.abs(x), math.tointeger(x), math.type(x), math.modf(x))
end
print(math.tointeger(0 / 0), math.tointeger({}), math.tointeger("x"), math.type(nil), math.type(math.floor(0 / 0)))

for _, a in ipairs {7, -7, 7.5, -6.0, math.mininteger} do
  print(math.fmod(a, 3), math.fmod(a, -3), math.fmod(a, -1), math.fmod(a, 2.0), math.fmod(a, math.huge))
end
print(math.fmod("7", 2), math.fmod(1, 0.0) ~= math.fmod(1, 0.0))
print(math.ult(1, 2), math.ult(-1, 2), math.ult(2, -1), math.ult(2, 2.0))

print(math.max(1), math.max(1, 1.0), math.max(1.0, 1), math.max(2, 9.5, -1), math.max(1, 0 / 0))
print(math.min(1), math.min(1, 1.0), math.min(0.0, -0.0), math.min(2, 9.5, -1), math.min("b", "a"))
print(math.max(math.maxinteger, 2 ^ 63), math.min(2 ^ 63, math.maxinteger))

for _, name in ipairs {"abs", "ceil", "floor", "max", "min", "modf", "tointeger", "type", "ult"} do
  try(math[name])
end
try(math.floor, "x")
try(math.fmod, 1)
try(math.fmod, 1, 0)
try(math.ult, 1, 0.5)
try(math.max, 1, "2")
try(math.min, 1, nil)
