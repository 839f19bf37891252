// The preview draws differences and intersections with the stencil and depth buffers.
$fn = 48;
$vpr = [60, 0, 30];
$vpd = 130;
difference() {
  intersection() {
    cube(30, center = true);
    sphere(20);
  }
  for (turn = [[0, 0, 0], [90, 0, 0], [0, 90, 0]]) rotate(turn) cylinder(h = 40, r = 9, center = true);
}
