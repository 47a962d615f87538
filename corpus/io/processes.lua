-- io.popen and os.execute.
local commands = { "true", "exit 3", "exit 255", "kill -KILL $$", "kill -TERM $$", "", "exit 1\0; exit 2" }
for _, command in ipairs(commands) do
  print(os.execute(command))
  print(io.popen(command):close())
  print(io.popen(command, "w"):close())
end
print(os.execute())
print(os.execute("no-such-command 2>/dev/null"))
print(pcall(os.execute, {}))

local pipe = io.popen("echo one; echo 2 3; printf %s $0")
print(io.type(pipe), pipe:read("l", "n", "n", "L", "a", 0))
print(pipe:write("x"))
print(pipe:seek("set"))
print(pipe:close())
print(io.type(pipe), pcall(pipe.close, pipe))

local path = os.tmpname()
do
  local pipe <close> = io.popen("tr a-z A-Z >" .. path, "w")
  print(pipe:read())
  pipe:write("sent ", 1):flush()
end
print(io.lines(path, "a")())

-- Starting a process writes out every buffer first.
local file <close> = io.open(path, "w"):write("still buffered")
print(io.popen("cat " .. path):read("a"))
os.remove(path)

for _, mode in ipairs { "", "rw", "a", "rb", "r+" } do print(pcall(io.popen, "true", mode)) end
print(pcall(io.popen))
