-- LuLPeg parses nested expressions into tables.
package.path = "pygy+LuLPeg/?.lua"
package.loaded.jit, newproxy = nil, nil -- The library then matches in the same way on LuaJIT.
local lpeg = require "lulpeg"
local P, R, S, V, C, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Ct
local space = S(" \n") ^ 0
local name = C(R("az") * R("az", "09") ^ 0) * space
local grammar = P{
  Ct((Ct(name * "=" * space * V"sum") * ";" * space) ^ 0) * -1,
  sum = Ct(V"product" * (C(S"+-") * space * V"product") ^ 0),
  product = Ct(V"atom" * (C(S"*/") * space * V"atom") ^ 0),
  atom = R("09") ^ 1 / tonumber * space + name + "(" * space * V"sum" * ")" * space,
}
local lines = {}
for i = 1, 200 do lines[i] = ("value%d = (alpha + %d) * (beta%d - 17 / (gamma + 4)) - delta;\n"):format(i, i * 37, i) end
local text, total = table.concat(lines), 0
for round = 1, tonumber(arg[1]) do
  local tree = grammar:match(text)
  total = total + #tree + tree[round][2][1][1][3][1]
end
print(total)
