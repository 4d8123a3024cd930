//! One program's decoded and compiled code, shared by every machine that runs it unchanged.
//!
//! A machine *leases* a cache for as long as it runs, so nothing is locked on a hot path, and there
//! are only as many caches as machines that ever ran at once. Compiled regions pass between those
//! caches. Every byte that any of them was made from is *claimed*; before a machine uses a cache,
//! it checks that it still has the program's own bytes there, and guards them. A machine that
//! writes to a claimed byte, or runs anything else, keeps its cache and shares no more.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::cache::Cache;
use super::region::Region;
use crate::{InstructionSet, State};

/// No more regions are passed between caches once they add up to this many bytes.
const MOST_SHARED_BYTES: usize = 32 << 20;

/// The code of one loaded program. Clones refer to the same code.
pub struct SharedCode<I: InstructionSet>(Arc<Shared<I>>);

struct Shared<I: InstructionSet> {
    isa: Arc<I>,
    image: Arc<[u8]>,
    load_address: u64,
    pool: Mutex<Pool<I>>,
}

struct Pool<I: InstructionSet> {
    /// Idle caches, each with the number of `regions` that it has been offered.
    idle: Vec<(Box<Cache<I>>, usize)>,
    claims: Vec<Range<u64>>,
    regions: Vec<Arc<Region>>,
    region_bytes: usize,
}

impl<I: InstructionSet> SharedCode<I> {
    /// For a program whose `image` lies at `load_address` in the code space. Both are ignored if
    /// the machine has no [`CODE_SPACE`](InstructionSet::CODE_SPACE).
    pub fn new(isa: I, image: Arc<[u8]>, load_address: u64) -> Self {
        let pool = Pool { idle: vec![], claims: vec![], regions: vec![], region_bytes: 0 };
        let (isa, pool) = (Arc::new(isa), Mutex::new(pool));
        SharedCode(Arc::new(Shared { isa, image, load_address, pool }))
    }

    /// The program's instruction set.
    pub fn isa(&self) -> &Arc<I> {
        &self.0.isa
    }

    fn pool(&self) -> MutexGuard<'_, Pool<I>> {
        // The lists only grow, so they are sound even if a thread died holding them.
        self.0.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the machine has the program's own bytes in `range`.
    fn is_original(&self, state: &State, range: &Range<u64>) -> bool {
        let Some(space) = I::CODE_SPACE else { return true };
        let offset = |address: u64| usize::try_from(address.checked_sub(self.0.load_address)?).ok();
        let original = || self.0.image.get(offset(range.start)?..offset(range.end)?);
        original().is_some_and(|original| {
            state[space].read(range.start, original.len() as u64).is_ok_and(|now| *now == *original)
        })
    }
}

impl<I: InstructionSet> Clone for SharedCode<I> {
    fn clone(&self) -> Self {
        SharedCode(Arc::clone(&self.0))
    }
}

/// What a machine has added to a leased cache, and must tell the others on giving it back.
#[derive(Default)]
struct Lease {
    claims: Vec<Range<u64>>,
    regions: Vec<Arc<Region>>,
    regions_offered: usize,
}

/// One machine's part in the sharing.
pub(crate) struct Sharing<I: InstructionSet> {
    /// `None` once the machine has gone its own way.
    code: Option<SharedCode<I>>,
    claims_checked: usize,
    lease: Lease,
}

impl<I: InstructionSet> Sharing<I> {
    pub fn new(code: Option<SharedCode<I>>) -> Self {
        Sharing { code, claims_checked: 0, lease: Lease::default() }
    }

    /// The sharing of a copy of this machine.
    pub fn for_copy(&self) -> Self {
        // Guards without a published claim would keep the copy from claiming those bytes itself.
        let code = self.code.clone().filter(|_| self.lease.claims.is_empty());
        Sharing { claims_checked: self.claims_checked, ..Sharing::new(code) }
    }

    pub fn is_private(&self) -> bool {
        self.code.is_none()
    }

    pub fn stop(&mut self) {
        *self = Sharing::new(None);
    }

    /// A cache that is right for this machine: a shared one if possible, else an empty one.
    pub fn borrow(&mut self, state: &mut State) -> Box<Cache<I>> {
        self.lease_cache(state).unwrap_or_else(|| {
            self.stop();
            Box::default()
        })
    }

    fn lease_cache(&mut self, state: &mut State) -> Option<Box<Cache<I>>> {
        let code = self.code.as_ref()?;
        let mut pool = code.pool();
        if let Some(space) = I::CODE_SPACE {
            for claim in &pool.claims[self.claims_checked..] {
                code.is_original(state, claim).then_some(())?;
                state[space].guard(claim.clone())?;
            }
            self.claims_checked = pool.claims.len();
        }
        let (mut cache, offered) = pool.idle.pop().unwrap_or_default();
        for region in &pool.regions[offered..] {
            if !cache.regions.iter().any(|known| Arc::ptr_eq(known, region)) {
                cache.install(Arc::clone(region));
            }
        }
        self.lease.regions_offered = pool.regions.len();
        Some(cache)
    }

    /// Puts a leased cache back for others. A machine that does not share keeps its cache.
    pub fn give_back(&mut self, cache: &mut Option<Box<Cache<I>>>) {
        let Some(code) = &self.code else { return };
        let Some(cache) = cache.take() else { return };
        let lease = std::mem::take(&mut self.lease);
        let mut pool = code.pool();
        pool.claims.extend(lease.claims);
        for region in lease.regions {
            if pool.region_bytes < MOST_SHARED_BYTES {
                pool.region_bytes += region.compiled.footprint;
                pool.regions.push(region);
            }
        }
        pool.idle.push((cache, lease.regions_offered));
    }

    /// Whether code made from these bytes can be remembered without ending the sharing.
    pub fn allows(&self, state: &State, bytes: &Range<u64>) -> bool {
        self.code.as_ref().is_none_or(|code| code.is_original(state, bytes))
    }

    /// Guards bytes that are about to go into the cache. False if they cannot be guarded.
    pub fn guard(&mut self, state: &mut State, bytes: &Range<u64>) -> bool {
        let Some(space) = I::CODE_SPACE else { return bytes.start < bytes.end };
        let Some(news) = state[space].guard(bytes.clone()) else { return false };
        if news && self.code.is_some() {
            match self.lease.claims.last_mut() {
                Some(last) if last.end == bytes.start => last.end = bytes.end,
                _ => self.lease.claims.push(bytes.clone()),
            }
        }
        true
    }

    pub fn offer(&mut self, region: &Arc<Region>) {
        if self.code.is_some() {
            self.lease.regions.push(Arc::clone(region));
        }
    }
}
