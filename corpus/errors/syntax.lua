-- Each compile error, with the line that it is reported on.
for source in ([[
x
x, y
x = 
x = 1 +
x = (1
x = (1 ¶ ¶ 2
x = {1 2}
x = {¶ a ¶ b ¶ c}
x = {[1] 2}
x = {[1 = 2}
x = {a = }
x = {,}
x = {1,,}
x = a.1
x = a:b
x = a:b.c()
x = a[1
x = ...; function f() return ... end
f(1,)
f(¶ 1 ¶ 2)
f() = 1
(a) = 1
a, f() = 1
a.b:c = 1
1 = 2
"a":len()
do
do ¶
do end end
if
if a
if a then
if a then ¶ else ¶ else end
if a then ¶ elseif b ¶ end
while a
while a do ¶
repeat
repeat ¶ end
until a
for
for a
for a.b = 1, 2 do end
for a = 1 do end
for a = 1, 2, 3, 4 do end
for a, b = 1, 2 do end
for a, in b do end
for a in b do ¶ ¶
function
function f
function f(a,) end
function f(..., a) end
function f(1) end
function a:b.c() end
function a[1]() end
function ¶ f() ¶
x = function ¶ () ¶
x = function f() end
local
local a.b
local function a.b() end
local a <> = 1
local a <const = 1
local a <static> = 1
local a <close>, b <close> ¶ = 1
local a <const> = 1; a = 2
local a <const> = f(); b, a ¶ = 2
local a <close>; function f() return function() a = 1 end end
local a <const> = {}; function a() ¶ end ¶ x = 1
return 1 1
return; ;
return ¶ local a
break
¶ function f() ¶ break ¶ end ¶ x = 1
while a do f(function() break end) end
if a then ¶ break ¶ end
goto
goto ¶ a ¶ ¶
goto a; do ::a:: end
do ::a:: end goto a
::a:: function f() goto a end
::a:: ¶ ::a::
::a:: ¶ do ::a:: end
::a
::1::
goto a ¶ local x, y ¶ ::a:: ¶ f()
do local z goto a end local x <const> = 1 ::a:: f()
repeat goto a; local x ::a:: until x
goto b ¶ goto a ¶ goto b
]]):gmatch("[^\n]+") do
  print(source, select(2, load(source:gsub("¶", "\n"), "=source")))
end

for _, name in ipairs {
  "", "=", "@", "text", "two\nlines", "=two\nlines", "zero\0byte",
  ("s"):rep(44), ("s"):rep(45), ("s"):rep(46), "=" .. ("n"):rep(59), "=" .. ("n"):rep(59) .. "x",
  "@a" .. ("p"):rep(58), "@a" .. ("p"):rep(58) .. "z",
} do
  print(string.format("%q", select(2, load("?", name))))
end
