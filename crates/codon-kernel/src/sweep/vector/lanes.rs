//! Vectors of costs, and the two ways in which a lane's bases choose among costs.

use std::marker::PhantomData;
use std::ops::{Add, BitAnd, BitOr, Sub};

use strandline_simd::{Lane, Simd, lanes, lanes_mut};

use crate::model::Lookup;

/// The array of `$value` for the four bases. A closure might not be inlined, and so lose the target
/// features.
macro_rules! by_base {
    ($base:ident => $value:expr) => {
        by_base!($base => $value; 0 1 2 3)
    };
    ($base:ident => $value:expr; $($code:literal)+) => {
        [$({
            let $base: usize = $code;
            $value
        }),+]
    };
}
pub(super) use by_base;

/// One register of lanes of type `T`. As a mask, each lane is all ones or zero.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd, T> {
    simd: S,
    vector: S::Vector,
    lane: PhantomData<T>,
}

macro_rules! operators {
    ($($trait:ident $name:ident $method:ident $(<$lane:ident>)?;)+) => {$(
        impl<S: Simd, T: Lane> $trait for Lanes<S, T> {
            type Output = Self;

            #[inline(always)]
            fn $name(self, other: Self) -> Self {
                self.with(self.simd.$method $(::<$lane>)? (self.vector, other.vector))
            }
        }
    )+};
}
operators! { Add add add<T>; Sub sub sub<T>; BitAnd bitand and; BitOr bitor or; }

impl<S: Simd, T: Lane> Lanes<S, T> {
    pub const COUNT: usize = S::BYTES / T::BYTES;

    #[inline(always)]
    fn with(self, vector: S::Vector) -> Self {
        Self { vector, ..self }
    }

    #[inline(always)]
    pub fn splat(simd: S, value: i64) -> Self {
        Self { simd, vector: simd.splat::<T>(value), lane: PhantomData }
    }

    /// The lanes at the start of `values`.
    #[inline(always)]
    pub fn load(simd: S, values: &[T]) -> Self {
        Self { simd, vector: simd.load(bytemuck::cast_slice(values)), lane: PhantomData }
    }

    #[inline(always)]
    pub fn values(&self) -> &[T] {
        lanes(&self.vector)
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [T] {
        lanes_mut(&mut self.vector)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.simd.min::<T>(self.vector, other.vector))
    }

    #[inline(always)]
    pub fn lower(&mut self, offer: Self) {
        *self = self.min(offer);
    }

    /// The mask of the lanes that are `value`.
    #[inline(always)]
    pub fn is(self, value: i64) -> Self {
        self.with(self.simd.equal::<T>(self.vector, self.simd.splat::<T>(value)))
    }

    /// The mask of the lanes that are below `value`.
    #[inline(always)]
    pub fn below(self, value: i64) -> Self {
        self.with(self.simd.greater::<T>(self.simd.splat::<T>(value), self.vector))
    }

    /// `yes` in the lanes of this mask, and `no` in the others.
    #[inline(always)]
    pub fn select(self, yes: Self, no: Self) -> Self {
        self.with(self.simd.select(self.vector, yes.vector, no.vector))
    }

    /// This mask as bits, one for each byte.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.simd.sign_bits(self.vector)
    }
}

/// One base of each lane's codon.
#[derive(Clone, Copy)]
pub(super) struct Base<S: Simd, T> {
    code: Lanes<S, T>,
    /// The lanes that have each base.
    pub is: [Lanes<S, T>; 4],
}

impl<S: Simd, T: Lane> Base<S, T> {
    #[inline(always)]
    pub fn new(code: Lanes<S, T>) -> Self {
        Self { code, is: [code.is(0), code.is(1), code.is(2), code.is(3)] }
    }

    /// In each lane, the one of four `choices` that its base names.
    #[inline(always)]
    pub fn pick(&self, [a, c, g, t]: [Lanes<S, T>; 4]) -> Lanes<S, T> {
        self.is[0].select(a, self.is[1].select(c, self.is[2].select(g, t)))
    }

    /// This base and `next`, as the key to a [`Lookup`].
    #[inline(always)]
    pub fn and(&self, next: &Self) -> Key<S, T> {
        let twice = self.code + self.code;
        Key(twice + twice + next.code)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Key<S: Simd, T>(Lanes<S, T>);

impl<S: Simd, T: Lane> Key<S, T> {
    /// Each lane's cost, by one shuffle for each byte: lanes of 16 bits take only the low one.
    #[inline(always)]
    pub fn look_up(self, Lookup([low, high]): &Lookup) -> Lanes<S, T> {
        let Self(key @ Lanes { simd, vector, .. }) = self;
        // A shuffle clears the bytes whose index has its top bit set.
        let indices = simd.or(vector, simd.splat::<T>(0x8080_8000));
        let low = simd.shuffle(simd.join_blocks(|_| low), indices);
        if T::BYTES == 2 {
            return key.with(low);
        }
        let shifted = simd.mul::<T>(vector, simd.splat::<T>(256));
        let indices = simd.or(shifted, simd.splat::<T>(0x8080_0080));
        key.with(simd.or(low, simd.shuffle(simd.join_blocks(|_| high), indices)))
    }
}
