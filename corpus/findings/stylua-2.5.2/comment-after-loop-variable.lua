for a --
= 0, 0 do end
