/** Chooses whether the keys that callers pass are in the form that entries hold. */
#define dictUseStoredKeyApi(d, flag) ((d)->useStoredKeyApi = (flag))
