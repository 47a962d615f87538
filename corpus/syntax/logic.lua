-- `and`, `or` and `not` over every kind of operand, delivered to every kind of consumer.
local atoms = { "nil", "false", "1", "no", "yes", "yes == 1", "yes < 1", "not no", "f(no)", "f(2)" }
local consumers = [[
  local no, yes, f = ...
  local fresh = @
  local old = 0; old = @
  local t = { @, x = @ }; t.y = @
  local branch; if @ then branch = "then" else branch = "else" end
  local rounds = 0; while @ do rounds = 1 break end
  repeat rounds = rounds + 2 until rounds > 3 or (@)
  local key = setmetatable({}, { __index = function(_, k) return k end })[@]
  yes = @
  return fresh, old, t[1], t.x, t.y, branch, rounds, key, yes
]]

local calls
local function f(x)
  calls = calls + 1
  return x
end

local function run(expression)
  calls = 0
  local results = table.pack(assert(load((consumers:gsub("@", expression))))(false, 1, f))
  for i = 1, results.n do results[i] = tostring(results[i]) end
  print(expression, table.concat(results, " "), calls)
end

for i, a in ipairs(atoms) do
  run("not (" .. a .. ")")
  for j, b in ipairs(atoms) do
    local c = atoms[(i * 3 + j) % #atoms + 1]
    run(a .. " and " .. b .. " or " .. c)
    run("(" .. a .. " or " .. b .. ") and " .. c)
    run("not (" .. a .. " and " .. b .. ") == (" .. b .. " or " .. c .. ")")
  end
end
