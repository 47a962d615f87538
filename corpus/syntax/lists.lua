-- Lists of values adjusted to lists of names, and assignments whose targets are their own operands.
local sources = { "", "1", "1, 2, 3, 4", "f()", "f(1)", "f(1, 2, 3, 4)", "(f(1, 2))", "f(1, 2), 3", "0, f(1, 2)",
  "1, 2, 3, f(4)", "1, 2, 3, 4, ...", "...", "(...)", "..., ...", "nil, nil, 3", "f(f(...), ...)" }
local uses = {
  "return @",
  "return f(@)",
  "return select('#', @)",
  "local t = { @ } return t[1], t[2], t[3], t[4]",
  "local a, b, c = @ local d = 'next' return a, b, c, d",
  "local a, b, c <const> = @ local d = 'next' return a, b, c, d",
  "local a, t = 0, { 0 } a, up, t[1] = @ return a, up, t[1]",
}
for _, source in ipairs(sources) do
  for _, use in ipairs(uses) do
    local text = use:gsub("@", source)
    local f = load("local f, up = ... return function(...) " .. text .. " end")
    if f then print(text, f(function(...) return ... end)("x", "y")) end
  end
end

local a, b, c = 1, 2, 3
a, b, c = c, a, b
print(a, b, c)

local i, t = 1, {}
local old = t
t[i], i = "first", 2
i, t[i] = 3, "second"
t.x, t[i], t[4], t = "x", "third", "fourth", {}
print(i, old[1], old[2], old[3], old[4], old.x, next(t))

old = t
;(function() t.y, t = "y", {} end)()
print(old.y, t.y)

local list = { value = 1, rest = { value = 2, rest = { value = 3 } } }
local reversed
while list do list.rest, reversed, list = reversed, list, list.rest end
print(reversed.value, reversed.rest.value, reversed.rest.rest.value, reversed.rest.rest.rest)
