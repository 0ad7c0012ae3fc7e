//! Large zeroed tables, and views of them that either learn or are frozen.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

use crate::error::{ErrorKind, Result, error};

const HUGE_PAGE: usize = 2 << 20;

/// Zeroed memory, on huge pages where it is large: random access mostly waits for the TLB.
pub struct Zeroed<T> {
    map: MmapMut,
    used: Range<usize>,
    element: PhantomData<T>,
}

impl<T: Pod> Zeroed<T> {
    pub fn new(len: usize) -> Result<Self> {
        let bytes = len * size_of::<T>();
        let huge = bytes >= HUGE_PAGE / 2;
        let mapped =
            if huge { bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { bytes.max(1) };
        let mut options = MmapOptions::new();
        if !huge {
            // One call is far cheaper than two faults for each page.
            options.populate();
        }
        let map = options.len(mapped).map_anon().map_err(|cause| {
            error(ErrorKind::LimitExceeded, format!("cannot allocate {bytes} bytes: {cause}"))
        })?;
        let start = if huge { map.as_ptr().addr().wrapping_neg() % HUGE_PAGE } else { 0 };
        #[cfg(target_os = "linux")]
        if huge {
            // Only a hint: without huge pages the table is slower, and as correct.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self { map, used: start..start + bytes, element: PhantomData })
    }
}

impl<T: Pod> Deref for Zeroed<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.map[self.used.clone()])
    }
}

impl<T: Pod> DerefMut for Zeroed<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.map[self.used.clone()])
    }
}

/// A table that learns, or one that threads share and that ignores writes.
pub enum Table<'a, T> {
    Learning(&'a mut [T]),
    Frozen(&'a [T]),
}

impl<T> Table<'_, T> {
    #[inline(always)]
    pub fn writable(&mut self) -> Option<&mut [T]> {
        match self {
            Self::Learning(table) => Some(table),
            Self::Frozen(_) => None,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, value: T) {
        if let Self::Learning(table) = self {
            table[index] = value;
        }
    }
}

impl<T> Deref for Table<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Learning(table) => table,
            Self::Frozen(table) => table,
        }
    }
}
