-- underscore.lua runs collection functions, which all iterate through coroutines.
package.path = "mirven+underscore.lua/lib/?.lua"
unpack = unpack or table.unpack
local _ = require "underscore"
local function triple(x) return x * 3 end
local function even(x) return x % 2 == 0 end
local function add(a, b) return a + b end
local total = 0
for round = 1, tonumber(arg[1]) do
  local list = _.range(1, 20 + round % 200):to_array()
  local kept = _.select(_.map(list, triple), even)
  total = total + _.reduce(_.flatten({kept, {_.reverse(kept)}}), 0, add) + _.max(list)
  if _.include(kept, round) then total = total + 1 end
end
print(total)
