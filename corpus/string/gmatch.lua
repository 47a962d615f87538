-- gmatch: empty matches, starting positions and the iterator's own state.
local function try(...) print(pcall(...)) end

local function all(...)
  local found = {}
  for first, second in string.gmatch(...) do
    found[#found + 1] = "<" .. first .. (second and "," .. second or "") .. ">"
  end
  print(table.concat(found))
end
all("one two  three", "%a+")
all("a,b,,c,", "[^,]*")
all("abc", "")
all("abc", "()b*()")
all("x=1, y=2", "(%w)=(%w)")
all("^a^a", "^a")
all(1020, 0)
for _, start in ipairs {-9, -1, 0, 2, 4, 5, math.maxinteger} do all("abc", "().?", start) end

local first, second = ("ab"):gmatch("."), ("ab"):gmatch(".")
print(first(), second(), coroutine.wrap(first)(), select("#", first()), select("#", first()))
local orphan = ("z"):rep(50):gmatch(("."):rep(45))
collectgarbage()
print(orphan())

try(string.gmatch, "a")
try(string.gmatch, "a", "a", "b")
try(string.gmatch("a", "(a"))
