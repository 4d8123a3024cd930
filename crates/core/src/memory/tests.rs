use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

#[test]
fn an_untouched_memory_costs_nothing() {
    let mut memory = Memory::new(1 << 32);
    assert_eq!(memory.peek(Width::W64, (1 << 32) - 8), Ok(0));
    assert_eq!(memory.footprint(), 0);
    memory.store(Width::W8, 1000, 7).unwrap();
    assert_eq!(memory.footprint(), 1024);
}

#[test]
fn ranges_end_at_the_last_byte_and_do_not_wrap() {
    let mut memory = Memory::new(100);
    assert_eq!(memory.store(Width::W32, 96, 1), Ok(()));
    assert_eq!(memory.store(Width::W32, 97, 1), Err(OutOfRange { address: 97, length: 4 }));
    assert!(memory.load(Width::W64, u64::MAX - 3).is_err());
    assert_eq!(memory.write(u64::MAX, &[]), Ok(()));
    assert_eq!(memory.copy(u64::MAX, u64::MAX, 0), Ok(()));
}

#[test]
fn a_window_takes_only_whole_accesses() {
    let mut memory = Memory::new(16);
    memory.map_window(0x1000, Memory::new(8));
    memory.write(0, b"abcd").unwrap();
    memory.copy(0, 0x1004, 4).unwrap();
    assert_eq!(*memory.window(0x1000).unwrap().read(4, 4).unwrap(), *b"abcd");
    assert!(memory.check(0x1005, 4).is_err());
    assert!(memory.check(0xFFF, 2).is_err());
    memory.unmap_window(0x1000);
    assert!(memory.check(0x1000, 1).is_err());
}

#[test]
fn guards_fire_once_for_exactly_their_bytes_and_survive_growth() {
    let mut memory = Memory::new(1 << 20);
    assert_eq!(memory.guard(20..24), Some(true));
    assert_eq!(memory.guard(21..23), Some(false));
    memory.store(Width::W32, 16, 1).unwrap();
    memory.store(Width::W32, 24, 1).unwrap();
    memory.store(Width::W8, 1 << 19, 1).unwrap();
    assert_eq!(memory.take_hit(), None);
    assert_eq!(memory.store_quickly(Width::W64, 14, 1), None);
    memory.store(Width::W64, 14, 1).unwrap();
    memory.store(Width::W64, 14, 1).unwrap();
    assert_eq!((memory.take_hit(), memory.take_hit()), (Some(20..22), None));
}

#[test]
fn trimming_keeps_the_bytes_and_the_guards() {
    let mut memory = Memory::new(1 << 20);
    memory.store(Width::W8, 300, 7).unwrap();
    memory.guard(1000..1004);
    memory.store(Width::W8, 1 << 19, 0).unwrap();
    memory.trim();
    assert_eq!((memory.buffer().len(), memory.peek(Width::W8, 300)), (1004, Ok(7)));
    memory.store(Width::W64, 1002, 1).unwrap();
    assert_eq!(memory.take_hit(), Some(1002..1004));
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn unpacking_gives_the_same_buffer(
        stores in prop::collection::vec((0..2040u64, any::<u64>(), 0..64u32), 0..200),
    ) {
        let mut memory = Memory::new(2048);
        for (address, bits, shift) in stores {
            memory.store(Width::W64, address, bits >> shift).unwrap();
        }
        let before = memory.buffer().to_vec();
        let packed = memory.pack().unwrap();
        prop_assert_eq!(memory.footprint(), 0);
        memory.unpack(&packed);
        prop_assert_eq!(memory.buffer(), before);
    }

    #[test]
    fn behaves_like_a_plain_array(
        steps in prop::collection::vec((0..9000u64, 0..9000u64, 0..600u64, any::<u8>()), 1..20),
    ) {
        let (mut memory, mut model) = (Memory::new(8500), vec![0u8; 8500]);
        for (from, to, length, byte) in steps {
            let fits = |address: u64| length == 0 || address + length <= 8500;
            let range = |address: u64| address as usize..(address + length) as usize;
            prop_assert_eq!(memory.write(from, &vec![byte; length as usize]).is_ok(), fits(from));
            if let Some(place) = model.get_mut(range(from)) {
                place.fill(byte);
            }
            let source = from / 2;
            prop_assert_eq!(memory.copy(source, to, length).is_ok(), fits(to));
            if model.get(range(to)).is_some() {
                model.copy_within(range(source), to as usize);
            }
        }
        let copy = memory.clone();
        prop_assert_eq!(&*copy.read(0, 8500).unwrap(), &model[..]);
    }
}
