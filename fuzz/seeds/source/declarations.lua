global<const> print; global a, b = 1, 2
global function f(x, ...rest) return rest[x], rest.n, ... end
do global *; local <const> c, d = e, 4; for i = 1, d do if i then break end goto next ::next:: end end
