// Package basis computes basis values: one-sided tolerance limits that a stated share
// of a population (the coverage) exceeds, with a stated confidence. It follows
// CMH-17-1G chapter 8, and Barbero and Gutierrez (2012) for fabrics.
package basis
