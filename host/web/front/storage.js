// Keeping the work in this browser, so that it survives a reload.

const STORE = "work";

/** @type {Promise<IDBDatabase> | undefined} */
let opened;

function database() {
  opened ??= new Promise((resolve, reject) => {
    const request = indexedDB.open("acrefoot", 1);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return opened;
}

/** @type {(mode: IDBTransactionMode, act: (store: IDBObjectStore) => IDBRequest) => Promise<unknown>} */
async function transact(mode, act) {
  const transaction = (await database()).transaction(STORE, mode);
  const request = act(transaction.objectStore(STORE));
  transaction.commit();
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

/** @param {string} key */
export const recall = async (key) =>
  /** @type {Work | undefined} */ (await transact("readonly", (store) => store.get(key)));

/** @type {(key: string, work: Work) => Promise<unknown>} */
export const keep = (key, work) => transact("readwrite", (store) => store.put(work, key));
