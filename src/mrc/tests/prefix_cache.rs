//! Prefix LRU against a plain prefix cache: a tree of blocks that evicts its oldest leaf.

use std::collections::HashMap;

use super::*;

const BLOCK_TOKENS: u64 = 4;

/// Its ids, and how many tokens its last block lacks. Below 0, that many follow the last block.
type Prompt = (Vec<u8>, i64);

fn length((ids, lack): &Prompt) -> u64 {
    (ids.len() as i64 * BLOCK_TOKENS as i64 - lack) as u64
}

/// The blocks and the tokens that miss, of the prompts from `first_scored` on.
fn plain_prefix_cache(prompts: &[Prompt], capacity: usize, first_scored: usize) -> [u64; 2] {
    let mut last_use: HashMap<&[u8], usize> = HashMap::new();
    let mut missed = [0; 2];
    for (time, prompt @ (ids, _)) in prompts.iter().enumerate() {
        let hits = (1..=ids.len()).take_while(|&end| last_use.contains_key(&ids[..end])).count();
        if time >= first_scored {
            missed[0] += (ids.len() - hits) as u64;
            missed[1] += length(prompt).saturating_sub(hits as u64 * BLOCK_TOKENS);
        }
        last_use.extend((1..=ids.len()).map(|end| (&ids[..end], time)));
        while last_use.len() > capacity {
            let is_leaf =
                |path: &&[u8]| !last_use.keys().any(|other| other.len() > path.len() && other.starts_with(path));
            let oldest = last_use.keys().copied().filter(is_leaf).min_by_key(|path| last_use[path]).unwrap();
            last_use.remove(oldest);
        }
    }
    missed
}

fn as_text(prompts: &[Prompt]) -> String {
    let line = |prompt: &Prompt| {
        format!(
            "{{\"block_size\": {BLOCK_TOKENS}, \"input_length\": {}, \"hash_ids\": {:?}}}\n",
            length(prompt),
            prompt.0
        )
    };
    prompts.iter().map(line).collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn it_equals_a_plain_prefix_cache_by_blocks_and_by_tokens_at_every_size(
        prompts in prop::collection::vec((prop::collection::vec(0..3u8, 1..7), -3..4i64), 2..30),
        warm_share in 0.0..0.6,
    ) {
        let first_scored = (warm_share * prompts.len() as f64) as usize;
        let blocks = |prompts: &[Prompt]| prompts.iter().map(|(ids, _)| ids.len() as u64).sum::<u64>();
        let options = MrcOptions { warm_up: Some(WarmUp::References(blocks(&prompts[..first_scored]))), ..MrcOptions::default() };
        let held = profile(&as_text(&prompts), &[Policy::PrefixLru, Policy::Fifo], &options).unwrap();
        let profile = profile(&as_text(&prompts), &[Policy::PrefixLru], &options).unwrap();
        let curve = profile.curve(Policy::PrefixLru, &Progress::default()).unwrap().curve;
        let all = [blocks(&prompts[first_scored..]), prompts[first_scored..].iter().map(length).sum()];
        let replayed = Evaluator::new(Policy::PrefixLru, held.trace.unwrap());
        for row in 0..curve.len() {
            let size = curve.sizes()[row] as u64;
            let expected = plain_prefix_cache(&prompts, size as usize, first_scored);
            let ratios = [curve.miss_ratios()[row], curve.byte_miss_ratios().unwrap()[row]];
            prop_assert_eq!([0, 1].map(|by| (ratios[by] * all[by] as f64).round() as u64), expected, "at {}", size);
            let missed = replayed.missed(size, &Progress::default()).unwrap();
            prop_assert_eq!([missed.requests as u64, missed.bytes as u64], expected, "replayed at {}", size);
        }
    }
}

/// Conversations that each grow by a block, and start with the same two.
fn chats(count: u32, turns: u32) -> String {
    let prompt = |chat: u32, turn: u32| {
        [0, 1].into_iter().chain((0..=turn).map(|block| 2 + chat * turns + block)).collect::<Vec<_>>()
    };
    let line = |index: u32| {
        format!("{{\"block_size\": 16, \"hash_ids\": {:?}}}\n", prompt(index * 7919 % count, index / count))
    };
    (0..count * turns).map(line).collect()
}

#[test]
fn a_sample_keeps_the_chains_of_prompts_that_span_batches() {
    let text = chats(1000, 12);
    let ratios = |sampling| {
        let options =
            MrcOptions { sampling, sizes: Sizes::Given(vec![2000, 4500, 8500, 13_000]), ..MrcOptions::default() };
        let curve =
            profile(&text, &[Policy::PrefixLru], &options).unwrap().curve(Policy::PrefixLru, &Progress::default());
        curve.unwrap().curve.miss_ratios().to_vec()
    };
    let exact = ratios(Sampling::Rate(1.0));
    assert_eq!(exact[3], 12_002.0 / 102_000.0, "only first uses miss");
    for (sampled, exact) in ratios(Sampling::Rate(0.25)).into_iter().zip(exact) {
        assert!((sampled - exact).abs() < 0.03, "{sampled} {exact}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn on_the_mooncake_trace_it_has_the_token_hit_rates_of_kvcache_simulator() {
    let path = crate::testing::reference_path("data/traces/mooncake_synthetic.jsonl.zst");
    let mut text = String::new();
    std::io::Read::read_to_string(&mut Input::open(&path, &Progress::default()).unwrap().into_stream(), &mut text)
        .unwrap();
    let blocks = |line: &str| {
        serde_json::from_str::<serde_json::Value>(line).unwrap()["hash_ids"].as_array().unwrap().len() as u64
    };
    let first_half = text.lines().take(text.lines().count() / 2).map(blocks).sum();
    for (warm_up, expected) in [(0, [8.67, 24.82, 54.13]), (first_half, [13.14, 36.48, 72.55])] {
        let sizes = Sizes::Given(vec![1024, 4096, 16_384]);
        let options = MrcOptions { sizes, warm_up: Some(WarmUp::References(warm_up)), ..MrcOptions::default() };
        let curve =
            compute(&path, &TraceOptions::default(), Policy::PrefixLru, &options, &Progress::default()).unwrap().curve;
        for (missed, hits) in curve.byte_miss_ratios().unwrap().iter().zip(expected) {
            assert!((100.0 * (1.0 - missed) - hits).abs() < 0.011, "{missed} {hits}");
        }
    }
}
