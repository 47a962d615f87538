-- load, loadfile and dofile.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function reader(...)
  local pieces, index = { ... }, 0
  return function()
    index = index + 1
    return pieces[index]
  end
end

show(load("return ...")(1, nil))
show(load(""), load("return 1", nil, nil)())
show(load(12))
for _, name in ipairs { "=name", "@file", "source\ntext", "", "=", 5, ("n"):rep(70), "=a\0b" } do
  show(load("?", name))
end
try(load)
try(load, {})
try(load, "", {})
try(load, "", "name", {})

local binary = string.dump(function(...) return "binary", ... end)
for _, mode in ipairs { "t", "b", "bt", "", "x" } do
  show(mode, load("return", "=text", mode))
  show(mode, load(binary, "=binary", mode))
  show(mode, load(reader(), "=empty", mode))
end

show(load("return x", "=env", "t", { x = "own" })())
try(load("return x", "=env", "t", nil))
try(load("return _ENV", "=env", "t", 12))
local first, second = 1, 2
local function both() return first, second end
show(load(string.dump(both), "=upvalues", "b", "environment")())
show(load(binary, "=none", "b", {})(1))

show(load(reader("ret", "urn ", 1, 2.5, " + 1"))())
show(load(reader("return 1", "", "ignored"))())
show(load(reader(binary:sub(1, 1), binary:sub(2, 9), binary:sub(10)))())
show(load(reader("return", {})))
show(load(reader("x x")))
show(load(function() error("in the reader") end))
show(load(function() error({}) end))
show(xpcall(load, function(message) return "handled: " .. message end, reader(true)))
show(coroutine.wrap(function() return load(coroutine.yield) end)())
show(load(function() return load("return nil")() end))

local path = os.tmpname()
local function file_with(contents)
  assert(io.open(path, "wb")):write(contents):close()
  return path
end
local function without_path(ok, message)
  return ok, (tostring(message):gsub(path, "FILE"))
end

show(loadfile(file_with "return 1, ...")(2))
show(dofile(file_with "return select('#', ...), 2", "not passed on"))
show(dofile(file_with "#!/bin/lua\nreturn debug.getinfo(1).currentline"))
show(dofile(file_with "\xEF\xBB\xBF# comment\r\nreturn debug.getinfo(1).currentline"))
show(dofile(file_with "# nothing else"))
show(dofile(file_with(binary)))
show(dofile(file_with("#!/bin/lua\n" .. binary)))
show(loadfile(file_with "return x", "t", { x = "own" })())
show(loadfile(file_with "return", "b"))
show(without_path(loadfile(file_with "\xEF\xBBx")))
show(without_path(pcall(dofile, file_with "\n\nx = = 1")))
show(without_path(pcall(dofile, file_with "error('raised')")))
local resume = coroutine.wrap(dofile)
show(resume(file_with "return coroutine.yield('from a file'), 2"))
show(resume(1))
os.remove(path)
show(without_path(loadfile(path)))
show(without_path(pcall(dofile, path)))
show(loadfile("/"))
try(loadfile, {})
try(dofile, true)
