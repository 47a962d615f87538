-- How deep each kind of call through C can nest, and what happens at the limit.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end

local depth
local function measure(label, recurse)
  depth = 0
  local results = table.pack(pcall(recurse))
  show(label, depth, results.n, (tostring(results[results.n]):gsub("^.*(%f[%w]%d+: )", "%1")))
end
local function deeper(step)
  local function recurse()
    depth = depth + 1
    return (step(recurse))
  end
  return recurse
end
local function with(event, handler) return setmetatable({}, { [event] = handler }) end

measure("pcall", deeper(function(f) return select(2, pcall(f)) end))
measure("xpcall", deeper(function(f) return select(2, xpcall(f, tostring)) end))
measure("index", deeper(function(f) return with("__index", f).x end))
measure("newindex", deeper(function(f) with("__newindex", f).x = 1 end))
measure("add", deeper(function(f) return with("__add", f) + 1 end))
measure("concat", deeper(function(f) return with("__concat", f) .. "" end))
measure("less", deeper(function(f) return with("__lt", f) < 1 end))
measure("length", deeper(function(f) return #with("__len", f) end))
measure("close", deeper(function(f) local x <close> = with("__close", f) end))
measure("tostring", deeper(function(f) return tostring(with("__tostring", f)) end))
measure("pairs", deeper(function(f) return pairs(with("__pairs", f)) end))
measure("ipairs", deeper(function(f) for _ in ipairs(with("__index", f)) do end end))
measure("iterator", deeper(function(f) for _ in f do end end))
measure("gsub", deeper(function(f) return ("x"):gsub(".", f) end))
measure("sort", deeper(function(f) table.sort({ 1, 2 }, f) end))
measure("reader", deeper(function(f) return error(select(2, load(f)), 0) end))
measure("require", deeper(function(f) package.preload.deep = f; return require "deep" end))
measure("wrap", deeper(function(f) return coroutine.wrap(f)() end))
measure("resume", deeper(function(f) return select(2, coroutine.resume(coroutine.create(f))) end))
measure("pcall in coroutines", deeper(function(f) return select(2, coroutine.wrap(pcall)(f)) end))
measure("handler", deeper(function(f) return select(2, xpcall(error, f)) end))
measure("coroutine.close", deeper(function(f)
  local co = coroutine.create(function() local x <close> = with("__close", f); coroutine.yield() end)
  return select(2, coroutine.resume(co)) or select(2, coroutine.close(co))
end))
measure("compiler", deeper(function(f)
  return select(2, load("return ((((((((((1))))))))))")) or select(2, pcall(f))
end))

-- A yield drops the C calls under it, so calls that yield on the way down have no such limit.
local resume = coroutine.wrap(deeper(function(f)
  coroutine.yield()
  return depth < 300 and select(2, pcall(f)) or "bottom"
end))
depth = 0
local result
repeat result = resume() until result
show("yielding", depth, result)
