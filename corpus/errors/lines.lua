-- With every token on a line of its own: the lines that a hook sees, and the line of an error.
local function run(source)
  local prelude = "local t, n, none, bad = {}, 1, function() end "
  local f = assert(load(prelude .. "\n" .. source:gsub(" ", "\n"), "=lines", "t", { pairs = pairs, rawlen = rawlen }))
  local seen = {}
  debug.sethook(function(_, line)
    if debug.getinfo(2, "S").source == "=lines" then seen[#seen + 1] = line end
  end, "l")
  local _, message = pcall(f)
  debug.sethook()
  print(source, table.concat(seen, " "), message)
end

for source in ([[
n = n + bad
n = 2 * bad
n = 2 - bad
n = t . a + t . b
n = n .. n .. bad .. n
n = - bad
n = # bad
n = n < bad
n = bad > 1000
n = 1000 <= bad
n = n == 1 and n ~= 2.5 or bad . x
n = not ( n and bad )
n = bad . x . y
n = bad [ n + 1 ]
bad . x = n + 1
t . x , bad . y , n = 1 , 2
bad ( 1 , 2 )
bad "text"
bad { 1 }
t : method ( n )
bad : method ( n )
none ( ) ( )
return bad ( n )
return rawlen ( t )
return n , none ( )
function bad . f ( ) end
local function f ( ) return end f ( )
local a , b local c = nil local d <const> = 1 n = d
local c <close> = n
t = { 1 , 2 , x = 3 , [ 10 ] = 4 ; } n = 2
t = { n , x = n , [ bad ] = n }
t = { n + bad , none ( ) }
for i = 1 , 2 do n = i end
for i = 1 , bad do end
for i = 2 , 1 do n = i end
for k in pairs { 1 } do n = k end
for k in bad do end
while n < 3 do n = n + 1 end
while true do if n > 1 then break end n = 2 end
while true do if n > 1 then break ; n = 0 else n = 2 end end
while nil do end
repeat local a = n n = n + 1 until a > 1
repeat local a = n n = n + 1 t = function ( ) return a end until a > 1
if bad then n = 1 elseif not n then n = 2 else n = 3 end
if n then if n then n = 2 else n = 3 end else n = 4 end
:: top :: n = n + 1 if n < 3 then goto top end goto done :: done ::
do local a t = function ( ) return a end goto out end :: out :: n = 2
]]):gmatch("[^\n]+") do
  run(source)
end
