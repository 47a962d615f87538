local a <const>, b <close> = 1, nil
for i = 1, 9, 2 do if i then break elseif b then goto next else end ::next:: end
for k, v in pairs(t) do while k do k, t[k] = v end end
repeat local z until z;
