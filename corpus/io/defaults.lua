-- The default files, the standard files and io.lines.
local path = os.tmpname()
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(path, "FILE"):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end

show(io.input() == io.stdin, io.output() == io.stdout, io.output(nil) == io.stdout)
io.write("write, ", 1, ", "):write("method, ")
print("and print share a stream")
show(io.flush(), io.stdout:flush(), io.write() == io.stdout)
show(io.stdout:close())
show(io.close())
show(io.close(io.stdin))
show(io.stderr:close())
do local standard <close> = io.stdout end
show(io.type(io.stdout), io.stdout:read())
show(io.stderr:read(0))
show(io.stdin:write("x"))

local output = io.output(path)
io.write("first\n", 2, " 3\nlast")
show(io.output() == output, io.close(), io.type(output))
show(pcall(io.write, "x"))
show(pcall(io.flush))
show(pcall(io.close))
show(pcall(io.close, nil))
show(pcall(io.output, output))
io.output(io.stdout)

local input = io.input(path)
show(io.read(), io.read("n", "n", "L"))
show(select("#", io.lines()), select("#", io.lines(nil, "L")))
for piece in io.lines(nil, 3) do show(piece) end
show(io.type(input), io.read(0), pcall(io.read, "x"))
input:close()
show(pcall(io.read))
show(pcall(io.lines))
io.input(io.stdin)
for _, select_file in ipairs { io.input, io.output, io.lines } do
  show(pcall(select_file, {}))
  show(pcall(select_file, false))
  show(pcall(select_file, path .. "/below"))
end

local step, state, control, file = io.lines(path, 1, "l")
show(state, control, io.type(file))
for first, rest in step do show(first, rest) end
show(io.type(file), pcall(step))
step, state, control, file = io.lines(path)
for _ in step, state, control, file do break end
show(io.type(file))
os.remove(path)
show(pcall(io.lines, path))

io.write("output without a line end is written at exit")
