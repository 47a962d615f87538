-- Chunks that are long or deep in one way each: they work, or fail with real Lua's message.
local function list(pattern, count)
  local items = {}
  for i = 1, count do items[i] = pattern:gsub("@", i) end
  return table.concat(items, " ")
end

local function run(label, source)
  local _, f, message = pcall(load, source, "=sizes")
  if f then print(label, f()) else print(label, message) end
end

for _, count in ipairs { 49, 50, 51, 255, 256, 257, 4100 } do
  run("items", "local t = {" .. list("@.5,", count) .. "} return #t, t[#t]")
  run("open items", "local t = {" .. list("'s@',", count) .. "('ab'):byte(1, 2)} return #t, t[#t - 2], t[#t]")
  run("fields", "local n = 0 local t = {" .. list("k@ = n + @.5,", count) .. [[}
    function t:late(x) return self.k1 + x end
    t.flag = true
    return t:late(0.25), t.flag == true, n < 1e-3, type(t)]])
end
run("far constants", "local t = {" .. list("@.5,", 10):rep(2) .. ("nil,"):rep(70000) .. "'end'} return t[70021]")
run("or", "local a return " .. ("a or "):rep(3000) .. "1")
run("and", "local a = 1 return " .. ("a == 1 and "):rep(3000) .. "2")
run("sum", "local a = 1 return " .. ("a + "):rep(3000) .. "a")
run("elseif", "local a = 1999 if a == 0 then " .. list("elseif a == @ then a = -@", 2000) .. " end return a")
run("labels", "local n = 0 " .. list("goto l@ n = 0 ::l@:: n = n + 1", 2000) .. " return n")
run("functions", "local f " .. list("f = function() return @ end", 2000) .. " return f()")

-- A `for` loop spans 131,070 of real Lua's instructions, of which an addition takes two.
for _, tail in ipairs { "", "n = 0" } do
  run("for", "local n = 0 for i = 1, 2 do " .. ("n=n+1 "):rep(65535) .. tail .. " end return n")
end
for count = 32767, 32768 do
  run("locals in all", ("do local a end "):rep(count) .. "return 1")
end
run("waiting gotos", ("goto a "):rep(32768) .. "::a::")

for _, depth in ipairs { 150, 250 } do
  run("parentheses", "return " .. ("("):rep(depth) .. "1" .. (")"):rep(depth))
  run("tables", "return #" .. ("{"):rep(depth) .. ("}"):rep(depth))
  run("blocks", ("do "):rep(depth) .. "return 1" .. (" end"):rep(depth))
  run("functions", ("local function f() "):rep(depth) .. ("end "):rep(depth) .. "return 1")
  run("unary", "return " .. ("not "):rep(depth) .. "1")
  run("power", "local a = 1 return " .. ("a ^ "):rep(depth) .. "a")
  run("concatenation", "return #(" .. ("'a' .. "):rep(depth) .. "'a')")
  run("targets", "local a " .. ("a, "):rep(depth) .. "a = 1 return 1")
  run("adjacent labels", list("::l@::", depth) .. " return 1")
end
