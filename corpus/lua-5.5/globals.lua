-- Declarations of globals: their scope, their attributes and their first values.
local function try(source, ...)
  local chunk, message = load(source, "=case")
  if chunk then print(pcall(chunk, ...)) else print(message) end
end

for _, source in ipairs{
  "global a; a = 1; return a", "global a; return b", "global a\n\nreturn (b\n\n)", "global *; return undeclared",
  "global<const> *; x = 1", "global<const> *; global x; x = 2; return x", "global x; global<const> *; x = 3; return x",
  "global<const> a, b; b = 1", "global a<const>, b; b = 1; a = 1", "global a<close>", "global<close> *", "global<odd> a",
  "do global a end return b", "global a; return function() return b end", "local a = 1; global a; return a",
  "global a; local a = 5; return a", "local a = 1; do global a; return (function() return a end)() end",
  "global _ENV; return 1", "global _ENV, a; a = 1", "local _ENV = {}; global p, q = 1; return p, q",
  "global c1, c2, c3 = (function() return 1, 2 end)(); return c1, c2, c3", "global d1 = 1, 2, 3; return d1",
  "global print = 1", "global e1, \n print = \n 1, \n 2", "e2 = false; global e2 = 1", "local e3 = 4; global e3 = e3; return e3",
  "global function f1(n) return n > 0 and f1(n - 1) or 'end' end return f1(3)", "global function\nprint\n()\nend",
  "global function a.b() end", "global<const> f; function f() ? end", "global", "global = 1; return global",
  "global.x = 1", "local global = 2; return global * 3", "global a, *", "goto l; global a; ::l:: a = 1",
  "goto l; global *; ::l:: a = 1", "do goto l; global a; ::l:: end return 1", "global<const> t; t.x = 1",
  "global ('x')", "return (function(..._ENV) global n; return n end)(1, 2)",
  "local <const> a, b = 1, 2; b = 3", "local <close> a, b", "local <const> a, b <close> = 1; return a",
  "global " .. ("v, "):rep(300) .. "w; return w", "global " .. ("v, "):rep(300) .. "w = 1",
} do try(source) end

-- A name beyond the constants that an instruction can hold.
local fields = {}
for i = 1, 300 do fields[i] = "t.k" .. i .. " = 1" end
local many = "local t = {} " .. table.concat(fields, " ")
try(many .. " global far1, far2 = 1, 2; global function far3() end; return far1, far2, far3()")
try(many .. " global type = 1")
try(many .. " t:absent()")
try("local t = {} t:" .. ("m"):rep(50) .. "()")
