//! Random inputs for sixty-four runs side by side, which reach further than even ones.
//!
//! For a while each input is low, high, mostly so or even, and often all of one bus are alike. So a master
//! falls silent, and an address hits a slave though that takes many zeros.

use crate::tuning::simulation::STEPS_PER_MOOD;
use fastrand::Rng;

/// The lanes in which an input has a usual level, in which that is high, and in which it never strays from it.
type Mood = [u64; 3];

pub(crate) struct Moods<'m> {
    pub rng: Rng,
    /// The positions of the inputs of each bus.
    buses: &'m [Vec<usize>],
    moods: Vec<Mood>,
    time: usize,
}

impl<'m> Moods<'m> {
    pub fn new(inputs: usize, buses: &'m [Vec<usize>], seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), buses, moods: vec![[0; 3]; inputs], time: 0 }
    }

    /// The lanes of each input in the next step.
    pub fn draw(&mut self) -> Vec<u64> {
        let rng = &mut self.rng;
        for bus in self.buses.iter().filter(|_| self.time.is_multiple_of(STEPS_PER_MOOD)) {
            let (is_alike, common) = (rng.u64(..), any_mood(rng));
            for &bit in bus {
                let own = any_mood(rng);
                self.moods[bit] = [0, 1, 2].map(|at| common[at] & is_alike | own[at] & !is_alike);
            }
        }
        self.time += 1;
        let lanes = |&[is_biased, is_high, is_steady]: &Mood| {
            let [even, a, b] = [(); 3].map(|()| rng.u64(..));
            let strays = even & a & b & !is_steady;
            is_biased & (is_high ^ strays) | !is_biased & even
        };
        self.moods.iter().map(lanes).collect()
    }
}

fn any_mood(rng: &mut Rng) -> Mood {
    [rng.u64(..) | rng.u64(..), rng.u64(..), rng.u64(..)]
}
