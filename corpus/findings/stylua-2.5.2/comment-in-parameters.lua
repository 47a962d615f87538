function a( --
) end
