// The sources of the DMA arbiter, as a simulator takes them.
dma_arbiter.v
