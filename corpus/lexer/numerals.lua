-- The value and subtype of every form of numeral, and the malformed ones.
local function show(text)
  local f, message = load("return " .. text, "=numeral")
  if not f then return print(text, message) end
  local value = f()
  print(text, math.type(value), string.format("%q", value))
end

for text in ([[
  0 007 3 345 0xff 0XBEBADA 0x0 9223372036854775807 9223372036854775808 -9223372036854775808
  18446744073709551616 0x7fffffffffffffff 0x8000000000000000 0xffffffffffffffff 0x10000000000000001
  3. 3.0 .5 3.1416 314.16e-2 0.31416E1 34e1 1e+0 5.e1 .5e-1 1e308 1e309 1e-323 1e-400 0e999999999999
  9007199254740993.0 0.1000000000000000055511151231257827 2.2250738585072011e-308
  0x0.1E 0xA23p-4 0X1.921FB54442D18P+1 0x.8 0x8. 0x1p1023 0x1p1024 0x1p-1074 0x1p-1075 0x1.8p-1075
  0x1.00000000000008p0 0x1.000000000000080001p0 0x1.00000000000018p0 0xffffffffffffffffff.0
  0x.000000000000000000001p84 0xe+1 0xep+1 1e1+1
  1e 1e+ 0x 0x. 0xp1 0x1p 0x1p+ 1..2 1.2.3 1a 1_ 1g 0xg 0x1g 1e1e1 1f .0x1 1e1.5 0x1p1f 3x4 1or
]]):gmatch("%S+") do
  show(text)
end
show("1 ..2")
show(("9"):rep(400))
show("0." .. ("0"):rep(400) .. "1e401")
show("0x" .. ("f"):rep(300) .. "p-1200")
