function a() return (0)[0 and --
0] end
