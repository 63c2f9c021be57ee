//! Dividing the nodes into blocks that fit the cache, and the blocks into waves that are pushed together.

use std::ops::Range;

/// A block's sums should fit in a core's L1 cache, and its mail in the L2 cache.
const LARGEST_BLOCK: usize = 1 << 12;
const SMALLEST_BLOCK: usize = 1 << 6;
/// Enough blocks to spread each wave evenly over the threads.
const FEWEST_BLOCKS: usize = 64;
/// Block `b` is in wave `b % WAVES`. Files tend to list the hubs first, so interleaving balances the waves.
pub const WAVES: usize = 8;

/// A block is a run of nodes. Its size is a power of two, and the last may be short.
#[derive(Clone, Copy)]
pub struct Blocking {
    pub size: usize,
    pub count: usize,
    nodes: usize,
}

impl Blocking {
    pub fn of(nodes: usize) -> Self {
        let size = (1 << (nodes / FEWEST_BLOCKS).max(1).ilog2()).clamp(SMALLEST_BLOCK, LARGEST_BLOCK);
        Self { size, count: nodes.div_ceil(size), nodes }
    }

    #[inline(always)]
    pub fn block_of(self, node: u32) -> usize {
        node as usize >> self.size.trailing_zeros()
    }

    #[inline(always)]
    pub fn offset_of(self, node: u32) -> u16 {
        (node as usize & (self.size - 1)) as u16
    }

    #[inline(always)]
    pub fn wave_of(self, node: u32) -> usize {
        self.block_of(node) % WAVES
    }

    pub fn nodes_of(self, blocks: Range<usize>) -> Range<u32> {
        let first_of = |block: usize| self.nodes.min(block * self.size) as u32;
        first_of(blocks.start)..first_of(blocks.end)
    }

    /// A block's place when all are listed wave by wave.
    #[inline(always)]
    pub fn turn_of(self, block: usize) -> usize {
        self.turns_of(block % WAVES).start + block / WAVES
    }

    /// The turns of one wave. All waves have equally many, so the last turn of some has no block.
    #[inline(always)]
    pub fn turns_of(self, wave: usize) -> Range<usize> {
        let length = self.count.div_ceil(WAVES);
        wave * length..(wave + 1) * length
    }
}
