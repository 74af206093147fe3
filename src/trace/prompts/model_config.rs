//! What one token's keys and values weigh, from a model's `config.json` as Hugging Face's transformers writes it.

use std::io::Read;
use std::num::NonZeroU64;
use std::path::Path;

use serde_json::Value;

use crate::base::error::{Error, Place, Result};
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::text::decode_file;

const MAX_FILE_BYTES: u64 = 4 << 20;
const LAYERS: &[&str] = &["num_hidden_layers", "n_layer", "n_layers", "num_layers"];
const HEADS: &[&str] = &["num_attention_heads", "n_head", "n_heads"];
const KEY_VALUE_HEADS: &[&str] =
    &["num_key_value_heads", "num_kv_heads", "n_head_kv", "n_kv_heads", "attn_config/kv_n_heads"];

/// Each field whose presence means that some layers do not keep the same state for every token, with what it shows.
const UNUSUAL: &[(&str, &str)] = &[
    ("attention_chunk_size", "attends within chunks"),
    ("index_head_dim", "keeps an index for sparse attention"),
    ("num_kv_shared_layers", "shares keys and values between layers"),
    ("use_cla", "shares keys and values between layers"),
    ("cross_attention_layers", "has layers of cross-attention"),
    ("is_encoder_decoder", "has an encoder"),
    ("block_configs", "has layers of different shapes"),
    ("num_key_value_heads_per_layer", "has layers of different shapes"),
    ("attention_layers", "mixes kinds of attention"),
    ("attention_window_size", "has a sliding window"),
    ("attn_layer_period", RECURRENT),
    ("attn_layer_indices", RECURRENT),
    ("attn_type_list", RECURRENT),
    ("full_attention_interval", RECURRENT),
    ("full_attn_idxs", RECURRENT),
    ("hybrid_override_pattern", RECURRENT),
    ("layers_block_type", RECURRENT),
    ("linear_attn_config", RECURRENT),
    ("mamba_d_state", RECURRENT),
    ("ssm_cfg", RECURRENT),
    ("state_size", RECURRENT),
];
const RECURRENT: &str = "has layers with a recurrent state";

/// Over all layers, and over all workers that share the model.
pub(crate) fn bytes_per_token(path: &Path) -> Result<NonZeroU64> {
    let read = || {
        let mut text: Vec<u8> = Vec::new();
        Input::open(path, &Progress::default())?.into_stream().take(MAX_FILE_BYTES).read_to_end(&mut text)?;
        let not_json = |error: serde_json::Error| {
            Error::malformed("this is not JSON, as a model's config.json is").at(Place::Line(error.line() as u64))
        };
        weigh(&serde_json::from_str(&decode_file(&text)).map_err(not_json)?)
    };
    read().map_err(|error: Error| error.in_file(path))
}

/// By a name such as `bfloat16`, `torch.float16` or `fp8_e4m3`.
pub(crate) fn bytes_of_number(name: &str) -> Option<u64> {
    let name: String = name.trim().trim_start_matches("torch.").to_lowercase();
    match name.split('_').next()? {
        "float32" | "fp32" | "float" => Some(4),
        "bfloat16" | "bf16" | "float16" | "fp16" | "half" => Some(2),
        "float8" | "fp8" | "int8" | "uint8" => Some(1),
        _ => None,
    }
}

fn refusal(cause: &str) -> Error {
    Error::missing_data(format!("a token of this model cannot be sized: {cause}. To go on, "))
        .with_remedy(Remedy::GiveTokenBytes)
}

fn weigh(file: &Value) -> Result<NonZeroU64> {
    // A model that also takes images keeps the language model's fields one level down.
    let inner = ["text_config", "language_config", "llm_config"].into_iter().find_map(|name| file.get(name));
    let config = Config(inner.filter(|inner| inner.is_object()).unwrap_or(file));
    config.check_layers()?;
    let layers: u64 = config.needed(LAYERS)?;
    let bytes: Option<u64> = config.numbers_per_layer()?.checked_mul(layers);
    let each: u64 = config.number_bytes()?.or(Config(file).number_bytes()?).unwrap_or(2);
    let bytes: Option<u64> = bytes.and_then(|numbers| numbers.checked_mul(each)).filter(|&bytes| bytes < 1 << 40);
    bytes.and_then(NonZeroU64::new).ok_or_else(|| refusal("its figures give no likely size"))
}

struct Config<'a>(&'a Value);

impl Config<'_> {
    /// `None` also for a field that is switched off.
    fn given(&self, name: &str) -> Option<&Value> {
        let is_on = |value: &&Value| !value.is_null() && **value != false && **value != 0;
        self.0.pointer(&format!("/{name}")).filter(is_on)
    }

    fn count(&self, names: &[&str]) -> Result<Option<u64>> {
        let Some((name, value)) = names.iter().find_map(|name| Some((name, self.given(name)?))) else {
            return Ok(None);
        };
        let whole: Option<f64> = value.as_f64().filter(|count| count.fract() == 0.0 && (1.0..1e6).contains(count));
        whole.map(|count| Some(count as u64)).ok_or_else(|| refusal(&format!("{name} is {value}, which is no count")))
    }

    fn needed(&self, names: &[&str]) -> Result<u64> {
        self.count(names)?.ok_or_else(|| refusal(&format!("the file has no {}", names[0])))
    }

    fn check_layers(&self) -> Result<()> {
        if let Some((name, what)) = UNUSUAL.iter().find(|(name, _)| self.given(name).is_some()) {
            return Err(refusal(&format!("it {what} ({name})")));
        }
        if let Some(kinds) = self.given("layer_types").and_then(Value::as_array) {
            let other = kinds.iter().find(|kind| *kind != "full_attention" && *kind != "attention");
            return other.map_or(Ok(()), |kind| {
                Err(refusal(&format!("its layer_types has {kind}, which keeps only some tokens")))
            });
        }
        // Some models name a window that they do not use, or one as long as any prompt.
        let longest: u64 = self.given("max_position_embeddings").and_then(Value::as_u64).unwrap_or(u64::MAX);
        let is_used: bool = self.0.get("use_sliding_window").is_none_or(|is_used| *is_used != false);
        match self
            .given("sliding_window")
            .filter(|window| is_used && window.as_u64().is_none_or(|tokens| tokens < longest))
        {
            Some(window) => {
                Err(refusal(&format!("it has a sliding_window, and so keeps only the last {window} tokens")))
            }
            None => Ok(()),
        }
    }

    fn numbers_per_layer(&self) -> Result<u64> {
        // Latent attention keeps one compressed vector and one key for the position (DeepSeek-V2, section 2.1.4).
        if let Some(latent) = self.count(&["kv_lora_rank"])? {
            return Ok(latent + self.needed(&["qk_rope_head_dim"])?);
        }
        let heads: u64 = self.needed(HEADS)?;
        let key_value_heads: u64 = if self.given("multi_query_attention").is_some() {
            self.needed(&["multi_query_group_num"])?
        } else if self.given("multi_query").is_some() && self.given("new_decoder_architecture").is_none() {
            1
        } else {
            self.count(KEY_VALUE_HEADS)?.unwrap_or(heads)
        };
        let key: u64 = match self.count(&["head_dim", "kv_channels"])? {
            Some(size) => size,
            None => self.needed(&["hidden_size", "n_embd", "d_model", "n_embed"])? / heads,
        };
        Ok(key_value_heads * (key + self.count(&["v_head_dim"])?.unwrap_or(key)))
    }

    fn number_bytes(&self) -> Result<Option<u64>> {
        let Some(name) = self.given("torch_dtype").or(self.given("dtype")).filter(|name| *name != "auto") else {
            return Ok(None);
        };
        name.as_str()
            .and_then(bytes_of_number)
            .map(Some)
            .ok_or_else(|| refusal(&format!("its dtype {name} is unknown")))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn llama(more: Value) -> Value {
        let mut config = json!({"num_hidden_layers": 32, "num_attention_heads": 32, "num_key_value_heads": 8,
            "hidden_size": 4096, "max_position_embeddings": 131_072, "torch_dtype": "bfloat16"});
        config.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        config
    }

    #[test]
    fn each_kind_of_attention_has_its_weight() {
        let deepseek =
            json!({"num_hidden_layers": 61, "num_attention_heads": 128, "kv_lora_rank": 512, "qk_rope_head_dim": 64});
        let falcon = json!({"num_hidden_layers": 32, "num_attention_heads": 71, "num_kv_heads": 71, "hidden_size": 4544, "multi_query": true});
        for (config, bytes) in [
            (llama(json!({})), 131_072),
            (llama(json!({"num_key_value_heads": null})), 524_288),
            (llama(json!({"head_dim": 64, "torch_dtype": "float32"})), 131_072),
            (llama(json!({"sliding_window": 4096, "use_sliding_window": false})), 131_072),
            (llama(json!({"sliding_window": null, "layer_types": ["full_attention"]})), 131_072),
            (json!({"text_config": llama(json!({"torch_dtype": null})), "dtype": "float32"}), 262_144),
            (deepseek, 70_272),
            (falcon, 8192),
        ] {
            assert_eq!(weigh(&config).unwrap().get(), bytes, "{config}");
        }
    }

    #[test]
    fn a_model_that_cannot_be_sized_is_refused_with_the_field_that_shows_it() {
        for (more, field) in [
            (json!({"sliding_window": 4096}), "sliding_window"),
            (json!({"layer_types": ["full_attention", "linear_attention"]}), "linear_attention"),
            (json!({"mamba_d_state": 16}), "mamba_d_state"),
            (json!({"kv_lora_rank": 512}), "qk_rope_head_dim"),
            (json!({"num_hidden_layers": null}), "num_hidden_layers"),
            (json!({"num_key_value_heads": [8, 4]}), "num_key_value_heads"),
            (json!({"torch_dtype": "posit"}), "posit"),
        ] {
            let error = weigh(&llama(more)).unwrap_err();
            assert!(error.to_string().contains(field) && error.remedy() == Some(Remedy::GiveTokenBytes), "{error}");
        }
    }
}
