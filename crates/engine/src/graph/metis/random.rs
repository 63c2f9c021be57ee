//! The random numbers that METIS draws, the same on every platform.
//!
//! METIS gets them through three functions that would call the C library's `rand`, which differs between systems.
//! They are alone in their object file, so once they are defined here the linker never takes that file.
//!
//! The generator is the lagged sum `r[i] = r[i − 31] + r[i − 3]`, seeded as the GNU C library seeds it, so that
//! results stored on Linux keep their partitions.

#![allow(unsafe_code, reason = "`no_mangle` alone: these names are METIS's, and the signatures are those it declares")]

use std::cell::RefCell;

const LONG_LAG: usize = 31;
const SHORT_LAG: usize = 3;

struct LaggedSum {
    state: [u32; LONG_LAG],
    draws: usize,
}

impl LaggedSum {
    fn new(seed: u32) -> Self {
        let mut state = [seed.max(1); LONG_LAG];
        for at in 1..LONG_LAG {
            state[at] = (16_807 * u64::from(state[at - 1]) % 2_147_483_647) as u32;
        }
        let mut generator = Self { state, draws: 0 };
        for _ in 0..10 * LONG_LAG {
            generator.draw();
        }
        generator
    }

    fn draw(&mut self) -> u32 {
        let recent = self.state[self.draws % LONG_LAG];
        let oldest = &mut self.state[(self.draws + SHORT_LAG) % LONG_LAG];
        *oldest = oldest.wrapping_add(recent);
        self.draws += 1;
        *oldest >> 1
    }
}

thread_local! {
    static GENERATOR: RefCell<LaggedSum> = RefCell::new(LaggedSum::new(1));
}

#[unsafe(no_mangle)]
extern "C" fn gk_randinit(seed: u64) {
    GENERATOR.set(LaggedSum::new(seed as u32));
}

#[unsafe(no_mangle)]
extern "C" fn gk_randint32() -> u32 {
    GENERATOR.with_borrow_mut(LaggedSum::draw)
}

#[unsafe(no_mangle)]
extern "C" fn gk_randint64() -> u64 {
    let high = u64::from(gk_randint32());
    high << 32 | u64::from(gk_randint32())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::{Graph, PartitionOptions, partition};

    #[test]
    fn the_sequence_is_that_of_the_gnu_c_library() {
        gk_randinit(1);
        assert_eq!([(); 3].map(|()| gk_randint32()), [1_804_289_383, 846_930_886, 1_681_692_777]);
    }

    #[test]
    fn metis_draws_from_this_generator() {
        let ring = (0..200).map(|node| (node.to_string(), ((node + 1) % 200).to_string(), 1.0));
        partition(&Graph::from_edges(ring).unwrap(), PartitionOptions::into_parts(4)).unwrap();
        let warm_up = LaggedSum::new(1).draws;
        assert!(GENERATOR.with_borrow(|generator| generator.draws) > warm_up);
    }
}
