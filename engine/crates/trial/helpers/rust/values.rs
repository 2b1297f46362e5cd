//! Records the values that say what a finding's tests lack. xeric adds this to a file as a module, and fills in the path.
//! `runner/values/records.rs` has the format.

extern crate std;

use self::std::io::Write;
use self::std::option::Option::{self, None, Some};
use self::std::result::Result::Ok;
use self::std::sync::Mutex;
use self::std::vec::Vec;

/// For each probe and each kind of value, the least distance so far.
static NEAREST: Mutex<Vec<(u32, i8, f64)>> = Mutex::new(Vec::new());

fn write(probe: u32, kind: i8, distance: f64, line: self::std::fmt::Arguments<'_>) {
    if let Ok(mut nearest) = NEAREST.lock() {
        if nearest.iter().any(|own| (own.0, own.1) == (probe, kind) && own.2 <= distance) {
            return;
        }
        nearest.retain(|own| (own.0, own.1) != (probe, kind));
        nearest.push((probe, kind, distance));
    }
    if let Ok(mut file) = self::std::fs::OpenOptions::new().append(true).create(true).open("records") {
        let _ = file.write_all(self::std::fmt::format(line).as_bytes());
    }
}

pub fn truth(probe: u32, value: bool) -> bool {
    write(probe, 2 + i8::from(value), 0.0, format_args!("truth {} {}\n", &probe, &value));
    value
}

pub fn compared(probe: u32, left: Option<f64>, right: Option<f64>) -> bool {
    match (left, right) {
        (Some(left), Some(right)) if (left - right).is_finite() => {
            let side = i8::from(left > right) - i8::from(left < right);
            write(probe, side, (left - right).abs(), format_args!("compared {} {} {}\n", &probe, &left, &right));
        }
        _ => write(probe, 4, 0.0, format_args!("other {}\n", &probe)),
    }
    true
}

/// `(&Operand(&value)).xeric_number()` builds for a value of any type: the compiler takes [`Number`] where it can, and otherwise
/// borrows once more and takes [`Other`].
pub struct Operand<'a, T: ?Sized>(pub &'a T);

pub trait Number {
    fn xeric_number(&self) -> Option<f64>;
}

pub trait Other {
    fn xeric_number(&self) -> Option<f64> {
        None
    }
}

pub trait Primitive {
    fn to_f64(&self) -> f64;
}

macro_rules! primitives {
    ($($kind:ty)*) => {$(
        impl Primitive for $kind {
            fn to_f64(&self) -> f64 {
                *self as f64
            }
        }
    )*};
}

primitives!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64);

impl<T: Primitive> Primitive for &T {
    fn to_f64(&self) -> f64 {
        T::to_f64(self)
    }
}

impl<T: Primitive> Number for Operand<'_, T> {
    fn xeric_number(&self) -> Option<f64> {
        Some(self.0.to_f64())
    }
}

impl<T: ?Sized> Other for &Operand<'_, T> {}
