/**
 * Multi-view stereo. A texture is one byte a pixel: 128 is the local mean, and 0 marks a pixel that shows nothing.
 *
 * A neighbouring view is 13 words: the address of its texture's quads, then the rows of a 3×4 float matrix. That takes
 * (u, v, 1, ρ), a pixel of the reference view and its inverse depth, to the neighbour's homogeneous pixel.
 */

export { fitPatches, linearise } from "./stereo/patches";
export { addPath, pickCheapest, sumWindows, sweep } from "./stereo/search";
export { normalise, packQuads } from "./stereo/texture";
