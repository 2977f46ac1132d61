//! Every operation of every instruction set of this CPU, against plain integers.

use crate::{Isa, Lane, Simd, VectorJob, lanes, lanes_mut};

struct Check;

impl VectorJob for Check {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for round in 0..200 {
            check_lanes::<S, i8>(simd, round);
            check_lanes::<S, i16>(simd, round);
            check_lanes::<S, i32>(simd, round);
            check_floats(simd, round);
        }
    }
}

/// Lanes that are often equal, or at the ends of their range.
fn sample<S: Simd, T: Lane>(simd: S, seed: u64) -> S::Vector {
    let (mut vector, mut state) = (simd.zero(), seed);
    for lane in lanes_mut(&mut vector) {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(0x9E37_79B9_7F4A_7C15);
        let any = state as i64 >> 20;
        *lane = T::wrap([T::MIN, T::MAX, -1, 0, 1, any, any, any][(state >> 61) as usize]);
    }
    vector
}

fn check_lanes<S: Simd, T: Lane>(simd: S, round: u64) {
    let (a, b) = (sample::<S, T>(simd, 2 * round), sample::<S, T>(simd, 2 * round + 1));
    let values = |vector| lanes::<T, _>(&vector).iter().map(|&lane| lane.into()).collect();
    let (left, right): (Vec<i64>, Vec<i64>) = (values(a), values(b));
    let check = |name, found, rule: fn(i64, i64) -> i64| {
        let expected = left.iter().zip(&right).map(|(&a, &b)| T::wrap(rule(a, b)).into());
        assert_eq!(values(found), expected.collect::<Vec<i64>>(), "{name} in {} bytes", S::BYTES);
    };
    check("add", simd.add::<T>(a, b), |a, b| a + b);
    check("sub", simd.sub::<T>(a, b), |a, b| a - b);
    check("max", simd.max::<T>(a, b), i64::max);
    check("min", simd.min::<T>(a, b), i64::min);
    check("equal", simd.equal::<T>(a, b), |a, b| -i64::from(a == b));
    check("greater", simd.greater::<T>(a, b), |a, b| -i64::from(a > b));
    check("select", simd.select(simd.greater::<T>(a, b), a, b), i64::max);
    check("and_not", simd.and_not(a, b), |a, b| a & !b);
    if T::BYTES <= 2 {
        let [sum, difference] = [simd.saturating_add::<T>(a, b), simd.saturating_sub::<T>(a, b)];
        check("saturating_add", sum, |a, b| (a + b).clamp(T::MIN, T::MAX));
        check("saturating_sub", difference, |a, b| (a - b).clamp(T::MIN, T::MAX));
    }
    if T::BYTES >= 2 {
        check("mul", simd.mul::<T>(a, b), |a, b| a * b);
    }
    assert_eq!(values(simd.shift_down::<T>(a))[..left.len() - 1], left[1..]);
    assert_eq!(values(simd.shift_in::<T>(a, b)), [&left[1..], &right[..1]].concat());
    let signs =
        lanes::<i8, _>(&a).iter().rev().fold(0, |bits, &byte| 2 * bits + u64::from(byte < 0));
    assert_eq!(simd.sign_bits(a), signs);
    let (indices, table) = (simd.and(b, simd.splat::<i8>(0x8F)), lanes::<u8, _>(&a));
    let shuffled = (0..).zip(lanes::<u8, _>(&indices)).map(|(at, &index)| match index {
        0..16 => table[at / 16 * 16 + usize::from(index)],
        _ => 0,
    });
    assert_eq!(lanes::<u8, _>(&simd.shuffle(a, indices)), shuffled.collect::<Vec<_>>());
}

fn check_floats<S: Simd>(simd: S, round: u64) {
    let [a, b] = [2 * round, 2 * round + 1].map(|seed| {
        let mut vector = sample::<S, i32>(simd, seed);
        for lane in lanes_mut::<i32, _>(&mut vector) {
            *lane = (*lane as f32 / 7.0).to_bits() as i32;
        }
        vector
    });
    let check = |name, found, rule: fn(f32, f32) -> f32| {
        let expected = lanes(&a).iter().zip(lanes(&b)).map(|(&a, &b)| rule(a, b));
        assert_eq!(lanes::<f32, _>(&found), expected.collect::<Vec<_>>(), "{name}");
    };
    check("add_f32", simd.add_f32(a, b), |a, b| a + b);
    check("sub_f32", simd.sub_f32(a, b), |a, b| a - b);
    check("mul_f32", simd.mul_f32(a, b), |a, b| a * b);
    check("max_f32", simd.max_f32(a, b), f32::max);
    check("splat_f32", simd.splat_f32(-1.5), |_, _| -1.5);
}

#[test]
fn operations_agree_with_plain_integers() {
    for isa in Isa::available() {
        assert_eq!(isa.run(Check).is_none(), isa == Isa::SCALAR);
    }
}
