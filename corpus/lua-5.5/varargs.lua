-- The vararg table, which exists only if the function does more than read its items.
local function try(source, ...)
  local chunk, message = load(source, "=case")
  if chunk then print(pcall(chunk, ...)) else print(message) end
end

for _, body in ipairs{
  "return t.n, t[1], t[2], t[3], t[4], t[0], t[-1]", "return t[1.0], t[1.5], t['1'], t.m, t[true], t[nil]",
  "return type(t), ...", "t[1] = 'new'; return ...", "t.n = 5; return ...", "t.n = 1; local a, b = ...; return a, b",
  "t.n = nil; return ...", "t.n = -1; return ...", "t.n = 2.0; return ...", "t.n = 1 << 40; return ...", "t.n = 1 << 21; return ...",
  "return (function() return t.n end)(), ...", "t = 1", "return function() t = 1 end", "return t[5].x", "return t.none()",
  "local k = 2; t[k], k = 0, 3; return ...", "setmetatable(t, {__index = print}).n = 4; return ...",
  "return debug.getlocal(1, 2)", "return (debug.getlocal(1, 2)), type(t)", "return debug.getlocal(1, -1)",
  "local _ = t; return debug.getlocal(1, -1)", "for i = 1, t.n do first = first .. tostring(t[i]) end return first",
} do try("return (function(first, ...t) " .. body .. " end)(...)", "first", 10, nil, 30) end
try("return (function(...) return debug.getlocal(1, 1) end)()")
try("return debug.getlocal(function(a, ...t) end, 2)")
try("return function(...t, a) end")

local function packs(a, ...t)
  return t
end
local seen = {}
debug.sethook(function(event, line)
  if debug.getinfo(2, "f").func == packs then
    local name, value = debug.getlocal(2, 2)
    seen[#seen + 1] = ("%s %s %s %s"):format(event, line, name, value.n)
  end
end, "crl")
packs(1, 2, 3)
debug.sethook()
print(table.concat(seen, "\n"))
