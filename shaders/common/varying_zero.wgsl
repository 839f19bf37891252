// A zero that FXC must assume to differ between the invocations of a workgroup. It refuses a store that it can prove
// them all to make to one address (X3694, X3695), which GLSL allows. So such addresses have this added.
var<private> wgl_varying_zero: u32;
