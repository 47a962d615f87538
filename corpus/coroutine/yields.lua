-- What a yield can cross, and what it cannot.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end

-- Runs `body`, answering each yield with `answer`.
local function drive(label, answer, body)
  local co, yielded = coroutine.create(body), {}
  local results = table.pack(coroutine.resume(co))
  while coroutine.status(co) == "suspended" do
    yielded[#yielded + 1] = tostring(results[2])
    results = table.pack(coroutine.resume(co, answer, "extra"))
  end
  show(label, table.concat(yielded, " "), table.unpack(results, 1, results.n))
end

local function yielding(...)
  local meta = {}
  for _, event in ipairs { ... } do
    meta["__" .. event] = function() return coroutine.yield(event) end
  end
  return setmetatable({}, meta), setmetatable({}, meta)
end

local a, b = yielding("add", "sub", "mul", "div", "mod", "pow", "idiv", "band", "bor", "bxor", "shl",
  "shr", "unm", "bnot", "len", "concat", "eq", "lt", "le", "index", "newindex", "call", "close")

drive("arithmetic", 7, function() return a + b, a - 1, 2 * a, a / 0.5, a % b, 2 ^ a, a // 3, -a end)
drive("bitwise", 7, function() return a & 1, 1 | a, a ~ b, a << 1, 1 << a, a >> 2, ~a end)
drive("strings", 7, function() return "1" + a end)
drive("concatenation", "r", function() return "x" .. a .. "y" .. 1 .. b .. "z" .. "w", #a end)
for _, answer in ipairs { 1, false } do
  drive("comparison", answer, function() return a == b, a ~= b, a < b, a <= 1, 1 < a, a >= 1.5 end)
  drive("branch", answer, function() if a < b or not (a <= b) then return "yes" end end)
  local c, d = yielding("lt")
  drive("less for less or equal", answer, function() return c <= d, c >= 1 end)
end
drive("index", 7, function() local key = 1.5 return a.x, a[1], a[key] end)
drive("assignment", 7, function() a.x, a[1], a[b] = 1, 2, 3 end)
drive("method", type, function() return a:name() end)
drive("globals", 7, function() local _ENV = a; x = y; return (function() z = 1; return w end)() end)
drive("call", 7, function() return (a()), a() end)
drive("close", 7, function() local x <close>, y = a, 1; do local z <close> = b end return y, 2, 3 end)
drive("close with open results", 7, function() local x <close> = a; return table.unpack { 1, 2, 3 } end)
drive("close after an error", 7, function()
  return pcall(function() local x <close> = a; local y <close> = b; error("first") end)
end)
drive("iterator", 7, function() for x, y in coroutine.yield, "state" do return x, y end end)
drive("closing value", 7, function() for _ in next, { 1 }, nil, a do break end end)
drive("pairs", next, function() return pairs((yielding("pairs"))) end)
drive("pcall", 7, function() return pcall(pcall, coroutine.yield, "inside") end)
drive("error after a yield", 7, function()
  return xpcall(function() error(coroutine.yield("first")) end, function(e) return e + 1 end)
end)
drive("constructor", 7, function() return #{ 1, coroutine.yield("item"), coroutine.yield("rest") } end)
drive("varargs", 7, function() return (function(...) return coroutine.yield(1), ... end)(1, 2) end)

drive("handler", 7, function() return xpcall(error, function() return pcall(coroutine.yield) end) end)
drive("handler that fails", 7, function() return xpcall(error, coroutine.yield) end)
drive("sort", 7, function() table.sort({ 1, 2, 3 }, coroutine.yield) end)
drive("sort by __lt", 7, function() table.sort { a, b } end)
drive("gsub", 7, function() return ("x"):gsub(".", coroutine.yield) end)
drive("gsub by __index", 7, function() return ("x"):gsub(".", a) end)
drive("tostring", 7, function() return tostring((yielding("tostring"))) end)
drive("ipairs", 7, function() for _ in ipairs(a) do end end)
drive("unpack", 7, function() return table.unpack(a) end)
drive("os.time", 7, function() return os.time(a) end)
drive("require", 7, function() package.preload.yields = coroutine.yield; return require "yields" end)
drive("hook", 7, function() debug.sethook(coroutine.yield, "l")
  return "not reached" end)
drive("finalizer", 7, function()
  setmetatable({}, { __gc = function() show(pcall(coroutine.yield)) end })
  collectgarbage()
end)
drive("recovery", 7, function()
  pcall(table.sort, { 1, 2, 3 }, error)
  return coroutine.isyieldable(), coroutine.yield("again")
end)
drive("coroutine in a callback", 7, function()
  return ("ab"):gsub(".", function(c) return coroutine.wrap(coroutine.yield)(c:upper()) end)
end)
