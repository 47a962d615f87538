-- Opening, writing, seeking, buffering and closing.
local path = os.tmpname()
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(path, "FILE"):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function contents()
  local file <close> = assert(io.open(path))
  return file:read("a")
end

for _, mode in ipairs { "r", "w", "a", "r+", "w+", "a+", "rb", "w+b", "abb" } do
  os.remove(path)
  show(mode, io.open(path, mode))
  io.open(path, "w"):write("0123456789"):close()
  local file = io.open(path, mode)
  show(file:seek(), file:read(2))
  show(file:write("ab"))
  show(file:seek(), file:read(2))
  show(file:close(), contents())
end
for _, mode in ipairs { "", "x", "rw", "rb+", "+", "r++", "rt", "R", {} } do show(pcall(io.open, path, mode)) end
show(pcall(io.open))
show(io.open(path .. "/below"))
show(io.open(""))
show(io.open("/", "w"))
show(io.open("/"):read("a"))
show(pcall(io.lines("/")))
show(io.open(path .. "\0ignored"))

local file = io.open(path, "w+")
show(file:write(1, " ", -2.5, " ", 1.0, " ", -0.0, " ", 1e100, " ", 2 ^ 63, " ", 1 / 0, "\0") == file)
show(file:write() == file, pcall(file.write, file, "kept", nil))
show(pcall(file.write, file, {}))
show(file:flush(), contents())
show(file:seek("set"), file:read(1), file:seek("cur", 1), file:read(4), file:seek("cur", -2), file:read(1))
show(file:seek("end"), file:seek("end", -4), file:read("a"), file:seek("set", 60), file:read(0))
show(file:write("!"):seek("end"), file:seek("set", 58), file:read("a"):byte(1, -1))
show(file:seek("set", -1))
show(file:seek("cur", -1000))
show(file:seek("end", math.mininteger))
show(file:seek(nil, nil))
show(pcall(file.seek, file, "middle"))
show(pcall(file.seek, file, "set", 0.5))
file:close()

for _, mode in ipairs { "no", "line", "full" } do
  local file <close> = io.open(path, "w")
  show(mode, file:setvbuf(mode, 100))
  show(#(file:write("a") and contents()), #(file:write("b\nc") and contents()))
end
show(pcall(io.stdout.setvbuf, io.stdout))
show(pcall(io.stdout.setvbuf, io.stdout, "some"))
show(pcall(io.stdout.setvbuf, io.stdout, "full", "x"))

-- Small and large writes keep their order.
file = io.open(path, "w")
local pieces = {}
for i, size in ipairs { 1, 5000, 5000, 20000, 1, 8192, 3 } do pieces[i] = tostring(i):rep(size) end
show(file:write(table.unpack(pieces)):close(), contents() == table.concat(pieces))

show(io.type(file), io.type(io.stdin), io.type({}), io.type(nil), file, io.stderr, pcall(io.type))
for _, name in ipairs { "close", "flush", "lines", "read", "seek", "setvbuf", "write" } do
  show(name, pcall(file[name], file))
  show(name, pcall(file[name], {}))
  show(name, pcall(file[name]))
end
local meta = getmetatable(file)
show(meta.__name, meta.__index.__gc, meta.__gc(file), meta.__close(file), pcall(meta.__gc, 1))
show(pcall(meta.__tostring, {}))
show(io.type(debug.setmetatable(io.tmpfile(), nil)))

do
  local scoped <close> = io.open(path, "w")
  file = scoped:write("closed by its scope")
end
show(io.type(file), contents())
local function abandon() io.open(path, "w"):write("closed by the collector") end
abandon()
collectgarbage()
show(contents())
os.remove(path)
