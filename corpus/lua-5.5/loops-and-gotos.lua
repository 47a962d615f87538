-- Loops that work in their own variable, and jumps that close what they leave.
local function try(source, ...)
  local chunk, message = load(source, "=case")
  if chunk then print(pcall(chunk, ...)) else print(message) end
end

local function locals()
  local all = {}
  for i = 1, math.huge do
    local name, value = debug.getlocal(2, i)
    if not name or name == "(temporary)" then return table.concat(all, ", ") end
    all[i] = name .. " " .. (math.type(value) and value or type(value))
  end
end
;(function() for i = 10, 1, -4 do print(locals()) end end)()
;(function() for x = 0.5, 1, 0.5 do print(locals()) end end)()
;(function() for k, v, w in ipairs{7} do print(locals()) end end)()

for _, source in ipairs{
  "for i = 1, 2 do i = 1 end", "for k in next, {} do k = 1 end", "for k, v in next, {1} do v = 2; return v end",
  "for i = 1, 2 do local function f() i = 1 end end", "local n = 0; for i = 1, 3 do debug.setlocal(1, 4, 9); n = n + 1 end return n",
  "local n = 0; for i = math.mininteger, math.maxinteger, math.maxinteger do n = n + 1 end return n",
  "local f = {}; for i = 1, 3 do f[i] = function() return i end end return f[1](), f[3]()",
  "for k in next, {}, nil, 1 do end", "for k in 1 do end", "return select('#', pairs{})",
  "break", "if x then\nbreak\nend", "while 1 do local function f() break end end", "goto a\n\nlocal x\n::a::\nx = 1\n\nx = 2",
  "do\ngoto nowhere\nend\n\n", "::a:: ::a::", "repeat goto a; local x; ::a:: until x",
  "local " .. ("a, "):rep(200) .. "b", "local " .. ("a, "):rep(255) .. "b", ("local c <const> = 1 "):rep(300) .. "return c",
  "local " .. ("a, "):rep(254) .. "b = print()", "return " .. ("1, "):rep(254) .. "1", "return select('#', " .. ("1, "):rep(252) .. "1)",
  "return #(" .. ("'a' .. "):rep(150) .. "'b')", "return ({" .. ("math.abs(1), "):rep(12) .. "[1] = 'keyed'})[1]",
  "local " .. ("a, "):rep(120) .. "b; return ({" .. ("math.abs(1), "):rep(12) .. "[1] = 'keyed'})[1]",
} do try(source) end

-- An iterator that needs more stack than there is must still get its control value.
local wide = load("local _, i = ... local " .. ("a, "):rep(190) .. "b if i < 3 then return i + 1 end")
coroutine.wrap(function() for i in wide, nil, 0 do print(i) end end)()

local closer = setmetatable({}, {__close = function(...)
  print(select("#", ...), debug.getinfo(2, "l").currentline, debug.getlocal(2, 1) ~= nil)
end})
for _ in pairs(setmetatable({}, {__pairs = function() return next, {1}, nil, closer end})) do
  break
end
for _, leaves in ipairs{true, false} do
  do
    local c <close> = closer
    if leaves then
      goto out
    end
  end
  ::out::
  repeat
    local c <close> = closer
    leaves = not leaves
  until leaves
end
