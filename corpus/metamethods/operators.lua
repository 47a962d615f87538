-- Which metamethod an operator picks, what it is given, and what is made of its result.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local function object(name, result, events)
  local meta = { __tostring = function() return name end }
  for event in events:gmatch "%a+" do
    meta["__" .. event] = function(...)
      show(name, event, ...)
      return result, "dropped"
    end
  end
  return setmetatable({}, meta)
end

local all = "add sub mul div mod pow idiv band bor bxor shl shr concat eq lt le unm bnot len"
local env = { a = object("a", "A", all), b = object("b", nil, all), none = object("none", 0, "") }
for operator in ("+ - * / % ^ // & | ~ << >> .. == ~= < <= > >="):gmatch "%S+" do
  for operands in ("a,b b,a none,a a,1 1,a 2.5,b a,-1 a,1000 '3',a b,'x' nil,a none,1 1,none"):gmatch "%S+" do
    local source = operands:gsub(",", function() return " " .. operator .. " " end)
    show(source, pcall(load("return " .. source, "=case", "t", env)))
  end
end
for source in ("-a ~a #a #b -none ~none #none 1.5|a a==a a~=a 1.5|1 '1.5'|1 'x'+1"):gmatch "%S+" do
  show(source, pcall(load("return " .. source, "=case", "t", env)))
end

local a, less = env.a, object("less", 1, "lt")
show(1 .. 2 .. a .. 3 .. 4 .. a .. a)
show(less <= less, less >= 1, 1.5 <= less)
show(a == io.stdout, rawequal(a, env.b))

-- A metamethod may be any callable value, is looked up raw, and may come and go.
local meta = {}
local changing = setmetatable({}, meta)
local function add() return changing + 1 end
try(add)
meta.__add = setmetatable({}, { __call = function(...) return select("#", ...) end })
try(add)
meta.__add = 12
try(add)
meta.__add = math.max
try(add)
meta.__add = nil
setmetatable(meta, { __index = { __add = print } })
try(add)
for _, event in ipairs { "__len", "__eq", "__lt", "__concat", "__unm" } do
  local function use()
    local other = setmetatable({}, meta)
    return ({
      __len = function() return #changing end, __eq = function() return changing == other end,
      __lt = function() return changing < other end, __concat = function() return changing .. "" end,
      __unm = function() return -changing end,
    })[event]()
  end
  try(use)
  meta[event] = function() return event end
  try(use)
  rawset(meta, event, false)
  try(use)
  meta[event] = nil
  try(use)
end

local named = setmetatable({}, { __name = "Named" })
try(function() return named + 1 end)
try(function() return named < 1 end)
try(function() return named < named end)
try(function() return named .. io.stdout end)
try(function() for _ = named, 1 do end end)
try(function() return #io.stdout end)
