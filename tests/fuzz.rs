//! A short seeded run of the fuzz targets. `LEAFTIME_FUZZ_ROUNDS` makes it longer.

#[allow(dead_code)]
#[path = "support/random.rs"]
mod random;
#[allow(dead_code)]
#[path = "support/fuzz.rs"]
mod targets;

use random::Random;

/// A round of `input` takes about `cost` times as long as a small one.
fn fuzz(cost: u64, target: fn(&[u8]), mut input: impl FnMut(&mut Random) -> Vec<u8>) {
    let rounds =
        std::env::var("LEAFTIME_FUZZ_ROUNDS").map_or(5000, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds / cost {
        let bytes = input(&mut Random(seed));
        assert!(std::panic::catch_unwind(|| target(&bytes)).is_ok(), "the input was {bytes:?}");
    }
}

#[test]
fn the_reader_survives_damaged_files() {
    let samples: [&[u8]; 5] = [
        b"Title\nname;required\n\"a\";1.200,5\nb;7",
        b"Pin   Required time\n---\na (x) 5\n",
        include_bytes!("../docs/example.nets"),
        b"5, 7.5; inf -8e2 # x",
        b"\xff\xfe1\0 \x002\0",
    ];
    fuzz(1, targets::reader, |random| {
        let mut bytes = random.pick(&samples).to_vec();
        for _ in 0..random.whole(1, 4) {
            let (at, any) = (random.whole(0, bytes.len()), [random.bits() as u8]);
            let pieces: [&[u8]; 9] = [b"", &any, b"e75", b"-", b",", b"\r", b"#", b"inf", b"e-320"];
            bytes.splice(
                at..bytes.len().min(at + random.whole(0, 3)),
                random.pick(&pieces).iter().copied(),
            );
        }
        bytes
    });
}

#[test]
fn the_solver_survives_any_numbers() {
    fuzz(1, targets::solver, |random| {
        let (length, odd) = (random.whole(0, 120), random.pick(&[3, 10, 100]));
        (0..length).map(|_| if random.whole(0, odd) == 0 { random.whole(200, 255) } else { random.whole(0, 199) } as u8).collect()
    });
}

#[test]
fn the_solver_survives_clusters() {
    fuzz(20, targets::clusters, |random| {
        (0..random.whole(4, 19)).map(|_| random.bits() as u8).collect()
    });
}

/// Above a thousand sinks, placed nets take other paths. Only numbers that are allowed are used,
/// since one refusal would end the round.
#[test]
fn large_placed_nets_survive_extreme_numbers() {
    const ALLOWED: [u8; 8] = [245, 246, 247, 248, 249, 250, 251, 252];
    fuzz(250, targets::solver, |random| {
        let (most, odd) = (random.pick(&[0, 3, 199]), random.pick(&[2, 50, 5000]));
        let mut bytes =
            vec![0xf1, 6, random.pick(&[0, 12, 244]), 24, random.pick(&[0, 9, 247]), 0, 0];
        for _ in 0..4 * 1100 {
            let (usual, extreme) = (random.whole(0, most) as u8, random.pick(&ALLOWED));
            bytes.push(if random.whole(0, odd) == 0 { extreme } else { usual });
        }
        bytes
    });
}
