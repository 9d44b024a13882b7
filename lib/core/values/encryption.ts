import { createCipheriv, createDecipheriv, createHmac, createSecretKey } from 'node:crypto';
import { type KeyObject, randomBytes } from 'node:crypto';
import { types } from 'node:util';
import { checkOptionNames } from '../checks/options.js';
import { ConfigurationError } from '../errors.js';
import { ENCRYPTED, inForm } from './value-forms.js';

export interface EncryptionOptions {
  /** 32 bytes each, or their hex or base64. The first encrypts; all decrypt. */
  keys: readonly (Uint8Array | string)[];
}

const CIPHER = 'aes-256-gcm';
const KEY_SIZE = 32;
const NONCE_AT = 5;
const TEXT_AT = NONCE_AT + 12;
const TAG_SIZE = 16;
const GCM_OPTIONS = { authTagLength: TAG_SIZE };
const HOW_TO_MAKE_ONE = 'Make one with: openssl rand -base64 32';

/**
 * AES-256-GCM with the stored key as associated data, so a value opens only where it was written.
 *
 *     form u8, 4 bytes that identify the secret, nonce, ciphertext, authentication tag
 */
export class Encryption {
  private readonly secrets: readonly { id: Buffer; secret: KeyObject }[];

  constructor(options: EncryptionOptions) {
    // No message here may describe what it was given, since that is likely to be a secret.
    checkOptionNames(options, ['keys'], '"encryption"');
    if (!Array.isArray(options.keys) || options.keys.length === 0) {
      throw new ConfigurationError(
        `Option "encryption" needs "keys", an array of at least one key. ${HOW_TO_MAKE_ONE}`,
      );
    }
    this.secrets = Array.from(options.keys, (given, index) => {
      const secret = readSecret(given, index);
      const id = createHmac('sha256', secret).update('hoard key id').digest();
      return { id: id.subarray(0, NONCE_AT - 1), secret };
    });
  }

  encrypt(key: string, bytes: Buffer): Buffer {
    const [{ id, secret }] = this.secrets;
    const nonce = randomBytes(TEXT_AT - NONCE_AT);
    const cipher = createCipheriv(CIPHER, secret, nonce, GCM_OPTIONS).setAAD(Buffer.from(key));
    return inForm(ENCRYPTED, id, nonce, cipher.update(bytes), cipher.final(), cipher.getAuthTag());
  }

  decrypt(key: string, bytes: Buffer): Buffer {
    if (bytes[0] !== ENCRYPTED) throw new Error('it is not encrypted');
    const found = this.secrets.find(({ id }) => id.equals(bytes.subarray(1, NONCE_AT)));
    if (!found) throw new Error('it was encrypted with a key that is not in "encryption"');
    try {
      const nonce = bytes.subarray(NONCE_AT, TEXT_AT);
      const decipher = createDecipheriv(CIPHER, found.secret, nonce, GCM_OPTIONS);
      decipher.setAAD(Buffer.from(key)).setAuthTag(bytes.subarray(-TAG_SIZE));
      const plain = decipher.update(bytes.subarray(TEXT_AT, -TAG_SIZE));
      decipher.final();
      return plain;
    } catch (cause) {
      throw new Error('it was altered, or moved from another key', { cause });
    }
  }
}

function readSecret(given: unknown, index: number): KeyObject {
  const text = typeof given === 'string' ? given.trim() : '';
  if (/^[\da-f]{64}$/i.test(text)) return createSecretKey(text, 'hex');
  if (/^[\w+/-]{43}=?$/.test(text)) return createSecretKey(text, 'base64');
  if (types.isUint8Array(given) && given.length === KEY_SIZE) return createSecretKey(given);
  const fault = given === undefined ? 'is undefined' : 'is not 32 bytes, or their hex or base64';
  throw new ConfigurationError(`encryption.keys[${index}] ${fault}. ${HOW_TO_MAKE_ONE}`);
}
