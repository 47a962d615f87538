-- Constants and the functions on floats, those kept from 5.2 included.
local function try(...) print(pcall(...)) end

print(math.pi, math.huge, math.maxinteger, math.mininteger)
for name in ("acos asin cos cosh deg exp log log10 rad sin sinh sqrt tan tanh"):gmatch("%S+") do
  local f = math[name]
  print(name, f(0), f(0.5), f(1), f("0.25"))
  try(f)
  try(f, {})
end
print(math.sqrt(-0.0), math.sqrt(-1) ~= math.sqrt(-1), math.exp(1000), math.deg(math.pi), math.rad(180))
print(math.atan(0.5), math.atan(1, -1), math.atan(-0.0, -1), math.atan(1, nil), math.atan2(1, 0), math.atan2 == math.atan)
print(math.log(8, 2), math.log(1000, 10) == 3, math.log(81, 3), math.log(2, 1), math.log(1, nil))
print(math.pow(2, 10), math.pow(2, -0.5), math.pow(0, 0))

for _, x in ipairs {0, -0.0, 1, -0.75, 1e300, 5e-324} do print(math.frexp(x)) end
-- C leaves the exponent of an infinity open.
print((math.frexp(math.huge)))
for _, exponent in ipairs {0, 10, 1022, 1023, -1074, -1075, -1076, -5000, 1 << 32} do
  print(exponent, math.ldexp(3, exponent), math.ldexp(-1, exponent), math.ldexp(5e-324, exponent))
end
-- Called by pcall itself, it would be named after whichever of its two keys comes first.
try(load("return (math.atan())", "=call"))
try(load("return (math.atan(1, 'x'))", "=call"))
try(math.log, 1, false)
try(math.pow, 1)
try(math.frexp)
try(math.ldexp, 1, 0.5)
