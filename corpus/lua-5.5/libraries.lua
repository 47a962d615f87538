-- What the libraries do otherwise than in Lua 5.4.
local function try(...) print(pcall(...)) end
print(_VERSION, 0.1, 0.1 + 0.2, 1e15, 1e14, 2^53, 2^63, 1 / 3, -1e100, 5e-324, 1.7976931348623157e308, 100 / 3 .. "")
io.write(1.0, " ", -0.0, " ", 1e15, "\n")
print(math.pow, math.atan2, math.log10, math.cosh, debug.setcstacklimit, math.frexp(8), math.ldexp(1, 4))
local list = table.create(10, 3)
print(#list, next(list))
table.insert(list, "first")
print(#list, list[1])
for _, sizes in ipairs{{}, {-1}, {0, -1}, {1 << 31}, {0, (1 << 31) - 1}} do try(table.create, table.unpack(sizes)) end
try(table.unpack, nil, 1, 0)
try(table.unpack, "ab")
try(table.unpack, setmetatable({}, {__len = function() print "length" return 0 end}), 1, 1)
try(table.concat, "")
for n = -4, 5 do print(n, utf8.offset("aé€", n)) end
try(utf8.offset, "\x80", 0)
try(string.dump, print)
try(string.rep, "x", math.maxinteger)
try(string.rep, "xx", math.maxinteger)
try(string.packsize, "c3000000000")
try(string.pack, "xxxxxxxxxx c9223372036854775800", "")
try(load, "", "", "B")
print(loadfile ".")
print(debug.getregistry()[2] == _G, debug.getregistry()[3] == coroutine.running())

for _, name in ipairs{"minormul", "majorminor", "minormajor", "pause", "stepmul", "stepsize"} do
  local usual, kept = collectgarbage("param", name), {}
  for i, value in ipairs{0, 1, 12, 13, 99, 333, 5000, 396799, 1 << 30, -5} do
    collectgarbage("param", name, value)
    kept[i] = collectgarbage("param", name)
  end
  collectgarbage("param", name, usual)
  print(name, usual, table.concat(kept, " "))
end
try(collectgarbage, "param")
try(collectgarbage, "setpause", 100)

local long = ("long "):rep(20)
local dump = string.dump(load(("return function() return %q end, function() return %q end"):format(long, long)), true)
print(select(2, dump:gsub(long, "")), load(dump)()() == long, dump:byte(5))
print(load(dump:sub(1, 12) .. "\9" .. dump:sub(14), "=damaged"))
print((function() return (debug.traceback("", 0):match "%[C%]: in [^\n]*") end)())
